"""Ways to spoil a file: at random, and by long runs that show a reader's quadratic steps."""

import json
import re

ODD_WORDS = [
    *b'1e999 -1e999 1e308 -1e308 1e-320 1e18 99999999999 -1 0 0.5 nan inf NaN Infinity null true [] {} "" x'.split(),
    *("9" * 400).encode().split(),
    *'² ٣ − “ \ufeff \u2028 \\ \\377 \\ud800 # ( ) , ; = | /// " \0'.encode().split(b" "),
    b"",
    b"\n",
    b"\t",
    b"\xff\xff\xff\x7f",
]
ODD_VALUES = [
    None,
    True,
    0,
    -1,
    1e308,
    10**400,
    float("nan"),
    float("inf"),
    "",
    "x",
    [],
    [[]],
    [1],
    ["x"],
    {},
    {"x": 1},
]
RUNS = [
    *(bytes([byte]) for byte in b'1 \t\r\n"[(-+=,.\\/<#a%'),
    b'""',
    b'" ',
    b"a-",
    b"a+",
    b"a,",
    b"1 ",
    b" \n",
    b"a=",
    b"a/",
]
_WORD = re.compile(rb"[-+.\w]+|\S")


def _with_odd_value(content, random):
    """JSON that is still valid, with one entry gone or of another kind."""
    holder = content
    while True:
        key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (holder[key] and isinstance(holder[key], (dict, list)) and random.random() < 0.8):
            break
        holder = holder[key]
    if random.random() < 0.15:
        del holder[key]
    else:
        holder[key] = random.choice(ODD_VALUES)
    return json.dumps(content).encode()


def _spoilt_once(data, random):
    at = random.randrange(len(data) + 1)
    lines, words = data.split(b"\n"), list(_WORD.finditer(data))
    line, other = random.randrange(len(lines)), random.randrange(len(lines))
    way = random.randrange(10)
    if way < 5 and words:
        word = random.choice(words)
        return data[: word.start()] + random.choice(ODD_WORDS) + data[word.end() :]
    if way == 5:
        return data[:at]
    if way == 6:
        return data[:at] + random.randbytes(1) + data[at + 1 :]
    if way == 7:
        del lines[line]
    elif way == 8:
        lines.insert(line, lines[other])
    else:
        lines[line], lines[other] = lines[other], lines[line]
    return b"\n".join(lines)


def _with_odd_size(data, random):
    """Binary files declare their sizes near the start, or near the end if they are archives."""
    at = random.randrange(min(len(data), 200))
    at = random.choice((at, at, len(data) - 1 - at))
    size = random.choice((0, 1, 255, 2**16, 2**28, 2**31 - 1, 2**31, 2**32 - 1))
    return data[:at] + size.to_bytes(4, random.choice(("little", "big"))) + data[at + 4 :]


def spoilt(data, random):
    if b"\0" in data and random.random() < 0.6:
        return _with_odd_size(data, random)
    if data.startswith(b"{") and random.random() < 0.8:
        return _with_odd_value(json.loads(data), random)
    for _ in range(random.choice((1, 1, 2, 4))):
        data = _spoilt_once(data, random)
    return data


def stretched(data, random, length=60_000):
    """With a long run of one thing at the edge of a word, or with one line many times."""
    if random.random() < 0.1:
        lines = data.split(b"\n")
        line = random.randrange(len(lines))
        return b"\n".join([*lines[:line], *[lines[line]] * (length // (len(lines[line]) + 1)), *lines[line:]])
    at = random.choice(random.choice(list(_WORD.finditer(data))).span())
    run = random.choice(RUNS)
    return data[:at] + run * (length // len(run)) + random.choice((b"", b"x")) + data[at:]
