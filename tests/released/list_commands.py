#!/usr/bin/python3
"""Usage: list_commands.py NINES > commands.txt

Lists the command line of a release: the names from its help, and the rest by
trying what its parser accepts. No command runs.
"""
import re
import subprocess
import sys

NINES = sys.argv[1]
# See command_line_test.cc.
UNKNOWN = ["--no-such-flag", "--nor-this-one"]
# Values to try, by the word that stands for them in the help.
SAMPLES = {
    "A,B": ["a", "a,b"],
    "B": ["2", "VC-4", "3xVC-12", "STM-1", "100Mbit/s"],
    "CHAR": [","],
    "DATE": ["2026-01-31"],
    "FILE": ["absent/file"],
    "HOST:PORT": ["127.0.0.1:0"],
    "ID=RATIO": ["a=50"],
    "L1,L2": ["a,b"],
    "LINK=CAPACITY:P": ["a=4:0.5%"],
    "NAME=HEADER": ["source=from"],
    "P": ["0.9999", "99.99%", "1e-18"],
    "STORE": ["absent/store"],
    "UNIT": ["VC-4"],
    "ZONE": ["Europe/Madrid"],
    "ID": ["a"],
    "NAME": ["a"],
}
NUMBERS = ["2", "0", "0.5", "1e3"]
HEADER = """\
# Written by list_commands.py. Under each command stand its arguments: a name,
# how often it is given, and values that it accepts. A flag has no values."""


def run(words):
    return subprocess.run([NINES, *words], capture_output=True, text=True)


def complaint(words):
    return run(words + UNKNOWN).stderr.split("\n")[0]


def read_help(command):
    """Returns the arguments as (names, value, required, help), and the subcommands."""
    text = run(command + ["--help"]).stdout
    text = re.sub(r"\n {32}", "  ", text)
    text, _, subcommands = text.partition("\nSubcommands:\n")
    arguments = []
    for line in re.findall(r"^  (\S.*)", text, re.MULTILINE):
        head, _, about = line.partition("  ")
        names, *rest = head.split()
        value = next((word for word in rest if word != "REQUIRED"), "")
        if names not in ("-h,--help", "--version"):
            arguments.append((names.split(","), value, "REQUIRED" in rest, about))
    return arguments, re.findall(r"^  (\S+)", subcommands, re.MULTILINE)


def samples(name, value, about):
    if not name.startswith("-"):
        return ["absent/" + name.lower()]
    if value == "WORD":
        choices = about.rpartition(": ")[2].split(", ")
        return choices + [",".join(choices[:2])]
    return SAMPLES.get(value, NUMBERS) if value else []


def describe(command):
    arguments, subcommands = read_help(command)
    print("\n" + " ".join(["nines", *command]))
    required = {}
    for names, value, needed, about in arguments:
        if needed:
            flag = names[:1] if names[0].startswith("-") else []
            required[names[0]] = flag + samples(names[0], value, about)[:1]
    for names, value, needed, about in arguments:
        others = [w for n, words in required.items() if n != names[0] for w in words]
        for name in names:
            values = samples(name, value, about)
            times = "required" if needed else "optional"
            if name.startswith("-") and values:
                values = [v for v in values if complaint(command + others + [name, v]) == PARSED]
                assert values, (command, name)
            if name.startswith("-") and not needed:
                if complaint(command + others + 2 * [name, *values[:1]]) == PARSED:
                    times = "repeated"
            print(" ", name, times, *values)
    for subcommand in subcommands:
        describe(command + [subcommand])


PARSED = complaint([])
print(HEADER)
describe([])
