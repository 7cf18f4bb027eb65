"""S-parameters in a table's headers, as HFSS, CST and COMSOL name them."""

import re

_PORT = r"[\w$ ]+(?::\w+)?"
_CST_PORT = r"(?:[xyz]m(?:in|ax)|\d)(?:\(\d+\))?"
_S_PARAMETER = re.compile(
    rf"""(?ix) (?: (?<![^\W_]) | (?<=re|im|db) | (?<=mag|abs|arg|ang) | (?<=real|imag) | (?<=phase) )
    (?<! \b[ygbzrx][_\ ] )                                          # but not Y_s11
    (?: \w+\. )*                                                    # comp1.emw.
    (?: st? \( ({_PORT}) , ({_PORT}) \)                             # S(FloquetPort2:1,FloquetPort1:1)
      | s _?\{{? ({_CST_PORT}) ,? ({_CST_PORT}) \}}? (?!\d)         # S21, S_{{2,1}}, SZmax(1),Zmin(1)
      | s-parameter, (?= (?:\ db,)? \ (\d)(\d)\ component )
    )"""
)
_FUNCTION = re.compile(r"(?i)[\^*+]|\|2|/\s*[\d(]|\d\s*[-/]\s*(?:[(|]|abs|mag|$)|log|sqrt|conj|db10|power|vswr|delay")


def without_s_parameter(name: str) -> tuple[str, str]:
    """`name` with any S-parameter taken out, and which that is: "11", "21", "12" or "22".

    It is "?" for one that no sheet value follows from: a third port, a change of mode, or a function such as |S21|².
    """
    if not (found := _S_PARAMETER.search(name)):
        return name, ""
    (out, out_mode), (source, mode) = (_port_and_mode(text) for text in found.groups() if text)
    rest = re.sub(
        r"(?i)\d\d component|(?<=db)20|\b[01]d\b|_[01]d\b", " ", f"{name[: found.start()]} {name[found.end() :]}"
    )
    if not (out.isdecimal() and source.isdecimal()):  # names that do not say which side is which
        out, source = "1" if out == source else "2", "1"
    is_plain = not _FUNCTION.search(re.sub(r"\w+ ?= ?\S+", "", rest)) and not _S_PARAMETER.search(rest)
    entry = out + source if is_plain and mode == out_mode and {out, source} <= {"1", "2"} else "?"
    return rest + (f" mode {mode}" if mode != "1" else ""), entry


def _port_and_mode(text: str) -> tuple[str, str]:
    port, _, mode = text.strip().lower().replace("(", ":").rstrip(")").partition(":")
    number = re.search(r"\d+", re.sub(r"^[xyz]min$", "1", re.sub(r"^[xyz]max$", "2", port)).removesuffix("_t1"))
    return number[0] if number else port, mode or "1"
