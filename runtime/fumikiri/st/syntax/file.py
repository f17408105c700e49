"""The top of a file: its types, globals, programs, blocks, functions and configuration."""

from fumikiri.files.diagnostics import did_you_mean
from fumikiri.program.codes import Code
from fumikiri.program.names import fold
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.cursor import Cursor, MistakeError
from fumikiri.st.syntax.declarations import SECTIONS, DeclarationParser
from fumikiri.st.syntax.statements import CLASSES_HINT, ENDS_A_UNIT, FILE_WORDS, StatementParser
from fumikiri.st.syntax.tokens import RESERVED, Kind, Token

_FOREIGN = {
    "CLASS": ("classes", CLASSES_HINT),
    "INTERFACE": ("interfaces", CLASSES_HINT),
    "METHOD": ("methods", CLASSES_HINT),
    "PROPERTY": ("properties", CLASSES_HINT),
    "ACTION": ("actions in a text file", "make it a block, or a branch of an IF"),
    "NAMESPACE": ("namespaces", "declare what it holds at the top of the file"),
}
_MODIFIERS = ("ABSTRACT", "FINAL", "PUBLIC", "INTERNAL")


def parse_file(cursor: Cursor) -> tree.FileSyntax:
    """Everything in a file."""
    return _FileParser(cursor).parse()


class _FileParser:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._declarations = DeclarationParser(cursor)
        self._file = tree.FileSyntax()

    def parse(self) -> tree.FileSyntax:
        cursor = self._cursor
        while cursor.token.kind is not Kind.END:
            before = cursor.place
            try:
                self._item()
            except MistakeError:
                # What is skipped may declare any name.
                cursor.source.scope.lacks_types = True
                cursor.place = max(cursor.place, before + 1)
                while cursor.token.key not in {*FILE_WORDS, ""} and not self._is_at_a_class():
                    cursor.source.scope.refused_shared.add(fold(cursor.advance().text))
        return self._file

    def _is_at_a_class(self) -> bool:
        """Whether something else that is refused follows the end of what is being skipped."""
        cursor = self._cursor
        return cursor.token.key in ("CLASS", "INTERFACE") and cursor.previous.key.startswith("END_")

    def _item(self) -> None:
        cursor, file = self._cursor, self._file
        first = cursor.token
        if first.key == "TYPE":
            file.types += self._declarations.list_until("END_TYPE", cursor.advance(), ("TYPE",))
        elif first.key in ("VAR_GLOBAL", "VAR_CONFIG", "VAR_ACCESS"):
            file.globals += self._declarations.section()
        elif first.key == "CONFIGURATION":
            self._configuration()
        elif first.key in FILE_WORDS:
            file.pous.append(self._pou())
        elif first.key in _FOREIGN:
            raise cursor.refuse(_FOREIGN[first.key][0], first, _FOREIGN[first.key][1])
        elif not cursor.take(";"):
            hint = (
                did_you_mean(first.text, FILE_WORDS)
                or "statements go inside PROGRAM Name ... END_PROGRAM"
            )
            raise cursor.expected("PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE or VAR_GLOBAL", hint)

    def _pou(self) -> tree.Pou:
        cursor, first = self._cursor, self._cursor.place
        errors_before = cursor.source.problems.error_count
        keyword = cursor.advance()
        while cursor.token.key in _MODIFIERS and self._is_name(cursor.ahead(1)):
            if cursor.advance().key == "ABSTRACT":
                cursor.refuse("classes", cursor.previous, CLASSES_HINT)
        pou = tree.Pou(keyword, cursor.name("a name"), cursor.comment_before(keyword))
        try:
            self._heading(pou)
        except MistakeError:
            cursor.source.scope.refused_types.add(fold(pou.name.text))
            cursor.skip_to(RESERVED - {"TO", "OF"})
        pou.doc = pou.doc or cursor.comment_after(cursor.previous)
        cursor.take(";")
        closing = f"END_{keyword.key}"
        while cursor.token.key in SECTIONS:
            is_global = cursor.token.key == "VAR_GLOBAL"
            (self._file.globals if is_global else pou.declarations).extend(
                self._declarations.section()
            )
        pou.body = StatementParser(cursor).body()
        if not cursor.take(closing):
            cursor.mistake(f"this {keyword.key} is never closed", keyword, f"add {closing}")
            cursor.take(*(ENDS_A_UNIT - FILE_WORDS))
        pou.tokens = range(first, cursor.place)
        pou.is_sound = cursor.source.problems.error_count == errors_before
        return pou

    @staticmethod
    def _is_name(token: Token) -> bool:
        return token.kind is Kind.WORD and token.key not in RESERVED

    def _heading(self, pou: tree.Pou) -> None:
        cursor = self._cursor
        if cursor.token.key in ("EXTENDS", "IMPLEMENTS"):
            what = "classes that extend others" if cursor.token.key == "EXTENDS" else "interfaces"
            raise cursor.refuse(what, cursor.token, "hold an instance of the other block")
        if pou.keyword.key == "FUNCTION" and cursor.take(":") and not cursor.take("VOID"):
            pou.result = tree.Declaration(pou.name, ("VAR_OUTPUT",))
            pou.result.type = self._declarations.type()

    def _configuration(self) -> None:
        cursor, first = self._cursor, self._cursor.place
        opening = cursor.advance()
        configuration = tree.Configuration(cursor.name("a name"))
        if self._file.configuration:
            message = "a file has at most one CONFIGURATION"
            cursor.mistake(message, opening, "move this one to a file of its own", Code.WRONG_SHAPE)
        self._file.configuration = self._file.configuration or configuration
        tasks: dict[str, tree.Task] = {}
        while cursor.token.key not in {"END_CONFIGURATION", ""} | FILE_WORDS - {
            "PROGRAM",
            "VAR_GLOBAL",
        }:
            before = cursor.place
            try:
                self._configured(configuration, tasks)
            except MistakeError:
                cursor.place = max(cursor.place, before + 1)
                cursor.skip_to(RESERVED)
        if not cursor.take("END_CONFIGURATION"):
            cursor.mistake("this CONFIGURATION is never closed", opening, "add END_CONFIGURATION")
        configuration.tokens = range(first, cursor.place)

    def _configured(self, configuration: tree.Configuration, tasks: dict[str, tree.Task]) -> None:
        cursor = self._cursor
        if cursor.token.key in ("VAR_GLOBAL", "VAR_CONFIG", "VAR_ACCESS"):
            self._file.globals += self._declarations.section()
        elif cursor.take("RESOURCE"):
            cursor.name("a name")
            cursor.expect("ON", "write RESOURCE Name ON PLC")
            cursor.name("a kind of processor")
        elif cursor.take("END_RESOURCE"):
            tasks.clear()
        elif cursor.take("TASK"):
            task = tree.Task(cursor.name("a name"), [])
            if tasks.setdefault(fold(task.name.text), task) is not task:
                message = f"the task '{task.name.text}' is already declared"
                cursor.mistake(message, task.name, "rename one of them", Code.DUPLICATE_NAME)
            self._settings(task)
        elif cursor.take("PROGRAM"):
            configuration.runs.append(self._run(tasks))
        elif not cursor.take(";"):
            raise cursor.expected("RESOURCE, TASK, PROGRAM or VAR_GLOBAL")

    def _settings(self, task: tree.Task) -> None:
        cursor = self._cursor
        cursor.expect("(", "write TASK Name(INTERVAL := T#10ms, PRIORITY := 1);")
        while not task.settings or cursor.take(","):
            name = cursor.name("INTERVAL or PRIORITY")
            cursor.expect(":=")
            task.settings.append((name, cursor.formula()))
        cursor.expect(")")
        cursor.supply(";")

    def _run(self, tasks: dict[str, tree.Task]) -> tree.Run:
        cursor, task = self._cursor, None
        retention = cursor.take("RETAIN", "NON_RETAIN")
        name = cursor.name("a name")
        if cursor.take("WITH"):
            named = cursor.name("a task")
            task = tasks.get(fold(named.text))
            if task is None:
                hint = did_you_mean(named.text, (each.name.text for each in tasks.values()))
                message = f"no task named '{named.text}'"
                cursor.mistake(message, named, hint or "declare it above", Code.UNKNOWN_NAME)
        cursor.expect(":", "write PROGRAM Instance WITH Task : Name;")
        program = cursor.name("a program")
        if cursor.take("(") and not cursor.take(")"):
            raise cursor.refuse("connections to a program's pins", cursor.token, "share a global")
        cursor.supply(";")
        return tree.Run(name, task, program, retention is not None and retention.key == "RETAIN")
