// node-opcua, driven by a test: each line of standard input is a JSON list of an action and its
// arguments, and each gets one line back that starts with "reply ".
//
//   node client.js FOLDER_FOR_CERTIFICATES

import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { OPCUACertificateManager } from "node-opcua-certificate-manager";
import opcua from "node-opcua-client";

const { AttributeIds, DataType, MessageSecurityMode, SecurityPolicy, TimestampsToReturn } = opcua;
const ALARM_FIELDS = ["EventId", "ConditionId", "ConditionName", "ActiveState.Id", "AckedState.Id"];

const certificates = new OPCUACertificateManager({ rootFolder: process.argv[2] });
/** @type {{ values: unknown[], alarms: Record<string, unknown>[] }} */
const seen = { values: [], alarms: [] };
let client, session, subscription, namespace;

const nodeId = (name) => `ns=${namespace};s=${name}`;

// node-opcua gives a 64-bit integer as its two halves.
const plain = ({ value, dataType }) =>
  dataType === DataType.Int64 ? value[0] * 2 ** 32 + value[1] : value;

const reading = ({ value, statusCode }) => ({
  value: plain(value),
  type: DataType[value.dataType],
  status: statusCode.name,
});

async function monitor(item, parameters, onChange) {
  subscription ??= await session.createSubscription2({
    requestedPublishingInterval: 20,
    requestedMaxKeepAliveCount: 20,
    requestedLifetimeCount: 3000,
    publishingEnabled: true,
  });
  const options = { queueSize: 50, ...parameters };
  const monitored = opcua.ClientMonitoredItem.create(
    subscription,
    item,
    options,
    TimestampsToReturn.Both,
  );
  monitored.on("changed", onChange);
  await new Promise((resolve, reject) => monitored.on("initialized", resolve).on("err", reject));
}

const actions = {
  async trust(path) {
    await certificates.initialize();
    await certificates.trustCertificate(readFileSync(path));
  },

  async connect(url, policy = "None", userName = null, password = null) {
    await actions.disconnect();
    client = opcua.OPCUAClient.create({
      applicationName: "node-opcua",
      clientCertificateManager: certificates,
      connectionStrategy: { maxRetry: 0 },
      securityPolicy: SecurityPolicy[policy],
      securityMode: MessageSecurityMode[policy === "None" ? "None" : "SignAndEncrypt"],
    });
    await client.connect(url);
    const login = { type: opcua.UserTokenType.UserName, userName, password };
    session = await client.createSession(userName ? login : undefined);
    namespace = (await session.readNamespaceArray()).indexOf("urn:fumikiri");
  },

  async disconnect() {
    await session?.close();
    await client?.disconnect();
    client = session = subscription = undefined;
    seen.values = [];
    seen.alarms = [];
  },

  async browse(name = null) {
    const { references } = await session.browse(name ? nodeId(name) : "ObjectsFolder");
    return references.map((reference) => reference.browseName.name);
  },

  async read(name) {
    return reading(await session.read({ nodeId: nodeId(name), attributeId: AttributeIds.Value }));
  },

  async members(name) {
    const type = await session.read({ nodeId: nodeId(name), attributeId: AttributeIds.DataType });
    const definition = { nodeId: type.value.value, attributeId: AttributeIds.DataTypeDefinition };
    return (await session.read(definition)).value.value.fields.map((field) => field.name);
  },

  async write(name, dataType, value) {
    const written = { value: { dataType, value }, sourceTimestamp: new Date() };
    const request = { nodeId: nodeId(name), attributeId: AttributeIds.Value, value: written };
    return (await session.write(request)).name;
  },

  async call(object, method, ...inputs) {
    const { statusCode, outputArguments } = await session.call({
      objectId: nodeId(object),
      methodId: nodeId(`${object}.${method}`),
      inputArguments: inputs.map(([dataType, value]) => ({ dataType, value })),
    });
    return [statusCode.name, ...outputArguments.map(plain)];
  },

  async subscribe(name) {
    const item = { nodeId: nodeId(name), attributeId: AttributeIds.Value };
    await monitor(item, {}, (change) => seen.values.push(reading(change).value));
  },

  async subscribeToAlarms() {
    const item = { nodeId: opcua.resolveNodeId("Server"), attributeId: AttributeIds.EventNotifier };
    const filter = opcua.constructEventFilter(ALARM_FIELDS, opcua.ofType("ConditionType"));
    await monitor(item, { filter }, (fields) => {
      const [eventId, conditionId, name, active, acknowledged] = fields.map(plain);
      if (name) seen.alarms.push({ eventId, conditionId, name, active, acknowledged });
    });
    return (await opcua.callConditionRefresh(session, subscription.subscriptionId)).name;
  },

  async acknowledge(name, comment) {
    const { conditionId, eventId } = seen.alarms.findLast((alarm) => alarm.name === name) ?? {};
    return (await session.acknowledgeCondition(conditionId, eventId, comment)).name;
  },

  async history(name, start, end) {
    const result = await session.readHistoryValue(nodeId(name), new Date(start), new Date(end));
    return result.historyData.dataValues.map((sample) => reading(sample).value);
  },

  values: () => seen.values,
  alarms: () => seen.alarms.map(({ name, active, acknowledged }) => [name, active, acknowledged]),
};

for await (const line of createInterface({ input: process.stdin })) {
  const [action, ...parameters] = JSON.parse(line);
  let reply;
  try {
    reply = { result: (await actions[action](...parameters)) ?? null };
  } catch (error) {
    reply = { error: String(error) };
  }
  console.log(`reply ${JSON.stringify(reply)}`);
}
process.exit(0);
