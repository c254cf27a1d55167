"""Random properties on random models, answered by `slimaut solve` and by Storm.

We get each property with as few parentheses as PRISM needs. Storm groups some of those otherwise,
and lacks some operators, so it gets the meaning that PRISM's manual gives: in full parentheses,
with `W`, `R`, `=>`, `<=>` and nested bounds written out. `peers.py` runs this.
"""

import csv
import json
import random
import subprocess
import sys
from pathlib import Path

STORM = """
import json, sys, stormpy
environment = stormpy.Environment()
environment.solver().force_soundness = True
for path, text in json.load(sys.stdin):
    if path.endswith(".drn"):
        model, query = stormpy.build_model_from_drn(path), stormpy.parse_properties(text)[0]
    else:
        program = stormpy.parse_prism_program(path)
        query = stormpy.parse_properties(text, program)[0]
        options = stormpy.BuilderOptions(build_full=True)
        model = stormpy.build_model(program, options=options)
    result = stormpy.model_checking(model, query, environment=environment)
    print("answer:", float(result[model.initial_states[0]]))
"""

# From the loosest to the tightest.
BINARY, PREFIX, IMPLIES, IFF, OR, AND, NOT, ATOM = range(8)
CONNECTIVES = {"=>": IMPLIES, "<=>": IFF, "|": OR, "&": AND}
BOUNDS = {"": (0, None), "<=2": (0, 2), "<3": (0, 2), ">=1": (1, None), "[1,2]": (1, 2)}
STATES = 7


def random_model(rng, kind):
    """Mostly forward edges give several bottom components, and values between 0 and 1."""
    lines = [kind, f"module m s : [0..{STATES - 1}];"]
    for state in range(STATES):
        for _ in range(rng.randint(1, 2) if kind == "mdp" else 1):
            near = [state, state + 1 - 2 * (state % 2 == 0)] if state > 2 else range(STATES)
            shares = rng.choice([[0.5, 0.5], [0.3, 0.7], [0.1, 0.25, 0.65]])
            updates = " + ".join(f"{share} : (s'={rng.choice(near)})" for share in shares)
            lines.append(f"[] s={state} -> {updates};")
    lines.append("endmodule")
    for label in "abc":
        holding = rng.sample(range(STATES), rng.randint(2, 5))
        lines.append(f'label "{label}" = {" | ".join(f"s={state}" for state in holding)};')
    return "\n".join([*lines, 'label "high" = s>3;', ""])


def random_path(rng, depth):
    """A tree of tuples: an operator, its bound, and its operands."""
    if depth == 0 or rng.random() < 0.1:
        if depth > 0:
            threshold = rng.choice([">0.437", "<0.563", ">=1", ">0"])
            return ("P", threshold, ("F", "", random_path(rng, 0)))
        return (rng.choice(['"a"', '"b"', '"c"', "s>3"]), "")
    operator = rng.choice([*"FFGGXUUWR!&&|", "=>", "<=>"])
    bound = rng.choice(["", "", "", *BOUNDS]) if operator in "FGUWR" else ""
    arity = 1 if operator in "FGX!" else 2
    return (operator, bound, *(random_path(rng, rng.randrange(depth)) for _ in range(arity)))


def sparse(tree, floor=BINARY):
    """With parentheses only around what binds more loosely than `floor`."""
    operator, bound, *parts = tree
    if not parts:
        return operator
    if operator == "P":
        return f"P{bound} [ {sparse(parts[0])} ]"
    if operator in CONNECTIVES:
        level = CONNECTIVES[operator]
        left, right = (level + 1, level) if operator == "=>" else (level, level + 1)
        text = f"{sparse(parts[0], left)} {operator} {sparse(parts[1], right)}"
    elif operator == "!":
        level, text = NOT, "!" + sparse(parts[0], NOT)
    elif len(parts) == 1:
        level, text = PREFIX, f"{operator}{bound} {sparse(parts[0], PREFIX)}"
    else:
        left, right = (sparse(part, PREFIX) for part in parts)
        level, text = BINARY, f"{left} {operator}{bound} {right}"
    return f"({text})" if level < floor else text


def until(left, right, first, last):
    later = None if last is None else last - 1
    if first > 0:
        return f"({left} & (X {until(left, right, first - 1, later)}))"
    if last is None:
        return f"({left} U {right})"
    return right if last == 0 else f"({right} | ({left} & (X {until(left, right, 0, later)})))"


def full(tree):
    operator, bound, *parts = tree
    if not parts:
        return '"high"' if operator == "s>3" else operator
    a, b = full(parts[0]), full(parts[-1])
    match operator:
        case "P":
            return f"(P{bound} [ F {full(parts[0][2])} ])"
        case "!" | "X":
            return f"({operator} {a})"
        case "&" | "|":
            return f"({a} {operator} {b})"
        case "=>":
            return f"((! {a}) | {b})"
        case "<=>":
            return f"(({a} & {b}) | ((! {a}) & (! {b})))"
    always = '("a" | (! "a"))'
    left, right = {
        "F": (always, b),
        "U": (a, b),
        "G": (always, f"(! {b})"),
        "R": (f"(! {a})", f"(! {b})"),
        "W": (f"({a} & (! {b}))", f"((! {a}) & (! {b}))"),
    }[operator]
    text = until(left, right, *BOUNDS[bound])
    return text if operator in "FU" else f"(! {text})"


def storm(queries):
    done = subprocess.run(
        [sys.executable, "-c", STORM],
        input=json.dumps(queries),
        capture_output=True,
        text=True,
        check=False,
    )
    lines = [line for line in done.stdout.splitlines() if line.startswith("answer:")]
    assert len(lines) == len(queries), (queries[len(lines)], done.stdout[-500:], done.stderr[-500:])
    return [float(line.split()[1]) for line in lines]


def comparisons(solve, folder, models, properties):
    """Triples of a description, our value and Storm's; `solve` runs our command."""
    rng, ours, queries = random.Random(12), [], []
    for number in range(models):
        kind, path = ("mdp", "mdp", "dtmc")[number % 3], str(Path(folder) / f"{number}.prism")
        Path(path).write_text(random_model(rng, kind))
        sides = [rng.choice(["min", "max"]) if kind == "mdp" else "" for _ in range(properties)]
        trees = [random_path(rng, 4) for _ in sides]
        texts = [f"P{side}=? [ {sparse(tree)} ]" for side, tree in zip(sides, trees)]
        rows = solve(path, "-", text="\n".join(texts))
        assert len(rows) == len(texts)
        ours += [(f"{path}: {text}", row["result"]) for text, row in zip(texts, rows)]
        queries += [(path, f"P{side}=? [ {full(tree)} ]") for side, tree in zip(sides, trees)]

        # Storm must find the same value on the induced chain, where a nested P would differ.
        flat = [(text, tree) for text, tree in zip(texts, trees) if "P" not in text[1:]]
        text, tree = max(flat, key=lambda pair: 0 < rows[texts.index(pair[0])]["result"] < 1)
        chain, values = path + ".drn", Path(path + ".csv")
        solve(path, "-f", text, "--induced", chain, "--values", str(values))
        first = next(csv.DictReader(values.read_text().splitlines()))
        ours.append((f"{chain}: {text}", float(first["value"])))
        queries.append((chain, f"P=? [ {full(tree)} ]"))
    return [(name, value, theirs) for (name, value), theirs in zip(ours, storm(queries))]
