/* kernels.st as a C programmer would write it: local counters, and no checks of any kind. */
#include <math.h>
#include <stdint.h>

#define KERNEL(name) \
    int32_t name(int count) { static int32_t check; while (count--) check ^= name##_scan(); return check; }

static int16_t draw(uint32_t *seed) {
    *seed = *seed * 1664525 + 1013904223;
    return *seed >> 17;
}

__attribute__((noipa)) static int32_t sort_scan(void) {
    static uint32_t seed = 1;
    static int16_t values[100];
    for (int i = 0; i < 100; i++) values[i] = draw(&seed);
    for (int i = 1; i < 100; i++) {
        int16_t held = values[i];
        int j = i;
        for (; j > 0 && values[j - 1] > held; j--) values[j] = values[j - 1];
        values[j] = held;
    }
    return values[50];
}
KERNEL(sort)

struct smoother { float taps[64], past[64]; };

static float smooth(struct smoother *self, float sample) {
    for (int i = 63; i > 0; i--) self->past[i] = self->past[i - 1];
    self->past[0] = sample;
    float value = 0;
    for (int i = 0; i < 64; i++) value += self->taps[i] * self->past[i];
    return value;
}

__attribute__((noipa)) static int32_t filter_scan(void) {
    static uint32_t seed = 1;
    static struct smoother channels[8] = {[0 ... 7] = {.taps = {[0 ... 31] = 0.01f, [32 ... 63] = 0.02f}}};
    int32_t check = 0;
    for (int n = 0; n < 8; n++) check ^= (int32_t)rintf(smooth(&channels[n], draw(&seed)));
    return check;
}
KERNEL(filter)

__attribute__((noipa)) static int32_t crc_scan(void) {
    static uint32_t seed = 1;
    static uint8_t frame[256];
    for (int i = 0; i < 256; i++) frame[i] = draw(&seed);
    uint16_t crc = 0xFFFF;
    for (int i = 0; i < 256; i++) {
        crc ^= frame[i];
        for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xA001 : crc >> 1;
    }
    return crc;
}
KERNEL(crc)
