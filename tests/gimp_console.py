"""A real, headless GIMP with a profile of its own, driven line by line through Script-Fu."""

import os
import re
import select
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLUG_INS = ROOT / "build" / "plug-ins"


class GimpError(Exception):
    """A procedure failed; the text is what GIMP said."""


class Code(str):
    """Script-Fu to be passed as it is, such as a constant."""


def scheme(value):
    if isinstance(value, Code):
        return value
    if isinstance(value, (str, Path)):
        return '"' + str(value).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
    if isinstance(value, (list, tuple)):
        return "#(" + " ".join(map(scheme, value)) + ")"
    return repr(int(value) if isinstance(value, bool) else value)


def parse(text):
    """Script-Fu's printed form as Python: lists and vectors become lists."""
    stack = [[]]
    for token in re.findall(r'"(?:\\.|[^"\\])*"|#?\(|\)|[^\s()]+', text, re.S):
        if token in ("(", "#("):
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        elif token[0] == '"':
            stack[-1].append(re.sub(r"\\(.)", lambda m: "\n" if m[1] == "n" else m[1], token[1:-1]))
        elif re.fullmatch(r"-?[\d.,]+(e[-+]?\d+)?(\.0)?", token):
            stack[-1].append(int(token) if re.fullmatch(r"-?\d+", token) else float(token.replace(",", ".").removesuffix(".0")))
        else:
            stack[-1].append({"#t": True, "#f": False}.get(token, token))
    return stack[0][0] if stack[0] else None


def make_profile(folder, plug_ins=PLUG_INS):
    (folder / "gradients").mkdir(parents=True, exist_ok=True)
    extra = f":{plug_ins}" if plug_ins else ""
    with open(folder / "gimprc", "a") as gimprc:
        gimprc.write(f'(plug-in-path "${{gimp_dir}}/plug-ins:${{gimp_plug_in_dir}}/plug-ins{extra}")\n')


def make_locale(folder, language):
    """The variables for a language such as fr_FR, which need not be installed."""
    if not language:
        return {}
    subprocess.run(["localedef", "-i", language, "-f", "UTF-8", folder / f"{language}.UTF-8"], check=True)
    return {"LOCPATH": str(folder), "LC_ALL": f"{language}.UTF-8"}


class Gimp:
    """`gimp.image_width(image)` calls gimp-image-width; `gimp.lf("open", path, "")` calls ours."""

    def __init__(self, profile, plug_ins=PLUG_INS, environment=None, command=("gimp-console", "-i", "-d", "-f")):
        make_profile(profile, plug_ins)
        self.log = profile / "stderr.log"
        variables = {"GIMP2_DIRECTORY": str(profile), "LC_ALL": "C.UTF-8", "LANGUAGE": ""}
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                [*command, "-b", "-"], env={**os.environ, **variables, **(environment or {})},
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, start_new_session=True)
        self.eval("1")

    def send(self, code):
        """Starts `code` without waiting; `receive` gives its value."""
        marked = f'(let ((value (begin {code}))) (display "<value>") (write value))\n(display "<end>")\n'
        self.process.stdin.write(marked.encode())
        self.process.stdin.flush()

    def receive(self, timeout=300):
        output, deadline = b"", time.monotonic() + timeout
        while b"<end>" not in output:
            ready = select.select([self.process.stdout], [], [], max(deadline - time.monotonic(), 0))[0]
            more = os.read(self.process.stdout.fileno(), 1 << 16) if ready else b""
            if not more:
                raise RuntimeError(f"GIMP stopped answering: {output!r}\n{self.messages()[-2000:]}")
            output += more
        text = output.decode(errors="replace").split("<end>")[0]
        if "<value>" not in text:
            raise GimpError(text[text.find("Error"):].strip(" \n>ts"))
        return parse(text.split("<value>")[1].rsplit("#t", 1)[0])

    def eval(self, code):
        self.send(code)
        return self.receive()

    def call(self, procedure, *arguments):
        """The procedure's one value, or the list of them if there are several."""
        values = self.eval(f"({procedure} {' '.join(map(scheme, arguments))})")
        return values[0] if isinstance(values, list) and len(values) == 1 else values

    def __getattr__(self, name):
        return lambda *arguments: self.call("gimp-" + name.replace("_", "-"), *arguments)

    def lf(self, name, *arguments):
        """One of our procedures, not interactive. An image is followed by its active drawable."""
        if isinstance(arguments[0], int):
            arguments = (arguments[0], self.image_get_active_drawable(arguments[0]), *arguments[1:])
        return self.call(f"plug-in-light-field-{name}", 1, *arguments)

    def messages(self):
        """All that GIMP has written to its standard error, gimp_message included."""
        return self.log.read_text(errors="replace")

    def close(self):
        os.killpg(self.process.pid, 9)
        self.process.communicate()
