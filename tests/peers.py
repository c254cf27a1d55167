"""Spot reads our automata and finds them equivalent; Storm confirms our witnesses and values.

python tests/peers.py target/debug/slimaut
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import unittest
from functools import partial
from math import inf, isclose
from pathlib import Path

import peer_rewards
from peer_properties import comparisons, random_model, random_path, sparse, storm

DATA = Path(__file__).resolve().parent.parent / "data"
BINARY = sys.argv.pop(1)

# Spot and Storm each bring their own BDD library, so Storm runs in a process of its own.
STORM = """
import json, sys, stormpy
for path, formula in json.load(sys.stdin):
    program = stormpy.parse_prism_program(path)
    properties = stormpy.parse_properties(f"P=? [{formula}]", program)
    model = stormpy.build_model(program)
    value = stormpy.model_checking(model, properties[0])[model.initial_states[0]]
    print("answer:", len(model.initial_states), float(value))
"""


def slimaut(*arguments, text=""):
    done = subprocess.run(
        [BINARY, *arguments, "--json"], input=text, capture_output=True, text=True, check=False
    )
    return [json.loads(line) for line in done.stdout.splitlines()]


def corpus(count):
    pieces = (DATA / "random-ltl/automata.hoa").read_text().split("--END--\n")
    return [piece + "--END--\n" for piece in pieces[:count]]


def storm_formula(formula):
    """A formula of Spot in PRISM's syntax, which has neither R, W, M nor xor."""
    import spot

    def text(node):
        parts = [text(child) for child in node]
        match node.kindstr():
            case "ap":
                return f'"{node.ap_name()}"'
            case "tt" | "ff":
                return "true" if node.is_tt() else "false"
            case "Not" | "X" | "F" | "G" as operator:
                return f"({operator.replace('Not', '!')} {parts[0]})"
            case operator:
                return "(" + {"And": " & ", "Or": " | ", "U": " U "}[operator].join(parts) + ")"

    return text(spot.unabbreviate(spot.formula(formula), "RWMei^"))


class Peers(unittest.TestCase):
    def test_spot_finds_our_constructions_equivalent(self):
        import spot

        texts = corpus(120) + [path.read_text() for path in sorted(DATA.glob("examples/*.hoa"))]
        if folder := os.environ.get("SLIMAUT_TEST_DATA"):
            paths = [
                *Path(folder).glob("public-automata/*.hoa"),
                *Path(folder).glob("models/mungojerrie/*.hoa"),
            ]
            texts += [path.read_text() + "\n" for path in sorted(paths)]
        compared = 0
        for kind in ["slim", "cautious", "sldba", "sldba-single"]:
            rows = slimaut("build", "--kind", kind, "--max-states", "40", text="".join(texts))
            self.assertEqual(len(rows), len(texts))
            for text, row in zip(texts, rows):
                if "hoa" in row:
                    self.assertTrue(
                        spot.are_equivalent(spot.automaton(text), spot.automaton(row["hoa"])),
                        row["name"],
                    )
                    compared += 1
        self.assertGreater(compared, 300)

    def test_spot_gives_the_same_automata_on_finite_traces(self):
        import spot

        draws = spot.randltl(3, 80, tree_size=(8, 25), simplify=0, seed=1)
        formulas = [f"{formula:p}" for formula in draws]
        traces = [spot.from_ltlf(formula).translate("BA") for formula in formulas]
        finite = "".join(spot.to_finite(it).to_str("hoa") + "\n" for it in traces)
        for flags in (["--finite"], ["--finite", "--end", "p0 & done"]):
            ours = slimaut("build", *flags, "--next", "weak", "-F", "-", text="\n".join(formulas))
            theirs = slimaut("build", *flags, text=finite)
            for own, other in zip(ours, theirs, strict=True):
                self.assertEqual(own["states"], other["states"], own["name"])
                both = spot.automaton(own["hoa"]), spot.automaton(other["hoa"])
                self.assertTrue(spot.are_equivalent(*both), own["name"])
            self.assertGreater(sum(row["states"] > 2 for row in ours), 20)

    def test_spot_finds_the_shape_and_the_language_of_each_form(self):
        import spot

        lines = (DATA / "random-ltl/formulas.ltl").read_text().splitlines()[:60]
        formulas, with_jumps = "\n".join([*lines, "FG a | GF b", "F a | FG b"]), 0

        def build(*flags):
            return slimaut("build", "-F", "-", *flags, text=formulas)

        shaped, marked = build("--limit-deterministic"), build("--state-based")
        silent = build("--epsilon-edges", "mungojerrie")
        texts = "".join(row["hoa"] for row in silent)
        removed = slimaut("reduce", "--remove-epsilon", text=texts)
        for rows in zip(shaped, marked, silent, removed, strict=True):
            if rows[0]["states"] > 15:
                continue
            automata = [spot.automaton(row["hoa"]) for row in rows]
            self.assertTrue(spot.is_semi_deterministic(automata[0]), rows[0]["name"])
            self.assertTrue(automata[1].prop_state_acc().is_true())
            for automaton in automata[:2] + automata[3:]:
                self.assertTrue(spot.are_equivalent(automaton, rows[0]["name"]), rows[0]["name"])
            # Where `epsilon` is false, only the edges that read letters are left.
            letters_only = spot.remove_ap()
            letters_only.add_ap("epsilon=0")
            self.assertTrue(spot.is_deterministic(letters_only.strip(automata[2])))
            with_jumps += not rows[2]["deterministic"]
        self.assertGreater(with_jumps, 10)

    def test_storm_finds_our_value_on_the_product(self):
        rng, ours, queries = random.Random(32), [], []
        with tempfile.TemporaryDirectory() as folder:
            for number in range(40):
                kind, path = ("mdp", "mdp", "dtmc")[number % 3], f"{folder}/{number}.prism"
                Path(path).write_text(peer_rewards.with_rewards(rng, random_model(rng, kind)))
                settled = ("F", "", ("G", "", random_path(rng, 1)))
                tree = (rng.choice("&|"), "", settled, random_path(rng, 2))
                product, reward = path + ".drn", 'R{"all"}max=? [ C<=4 ]'
                found = slimaut(
                    "solve", path, "-f", f"Pmax=? [ {sparse(tree)} ]", "--product", product
                )
                ours += [found[0]["result"], slimaut("solve", path, "-f", reward)[0]["result"]]
                queries += [(product, 'Pmax=? [ G F "accepting" ]'), (product, reward)]
            pairs = zip(queries, ours, storm(queries))
        self.assertEqual([row for row in pairs if not isclose(*row[1:], abs_tol=1e-5)], [])
        self.assertGreater(sum(0 < value < 1 for value in ours[::2]), 5)

    def test_storm_finds_the_language_on_our_witnesses(self):
        import spot

        texts = corpus(500)
        with tempfile.TemporaryDirectory() as folder:
            queries = []
            for text, row in zip(texts, slimaut("check", "--witness", folder, text="".join(texts))):
                # The translation may have dropped a proposition, which then has no label.
                declared = {str(name) for name in spot.automaton(text).ap()}
                if (
                    "witness" in row
                    and {str(name) for name in spot.atomic_prop_collect(spot.formula(row["name"]))}
                    <= declared
                ):
                    queries.append((row["witness"], storm_formula(row["name"])))
            # Storm determinises the formula, which is slow for long ones.
            queries = [query for query in queries if len(query[1]) < 200]
            done = subprocess.run(
                [sys.executable, "-c", STORM],
                input=json.dumps(queries),
                capture_output=True,
                text=True,
                check=True,
            )
        answers = [
            line.split()[1:] for line in done.stdout.splitlines() if line.startswith("answer:")
        ]
        self.assertGreater(len(queries), 20)
        self.assertEqual(
            [(int(starts), round(float(value), 6)) for starts, value in answers],
            [(1, 1)] * len(queries),
        )

    def test_storm_answers_random_properties_alike(self):
        def solve(*arguments, text=""):
            return slimaut("solve", *arguments, text=text)

        with tempfile.TemporaryDirectory() as folder:
            found = comparisons(solve, folder, models=12, properties=25)
        self.assertEqual([row for row in found if abs(row[1] - row[2]) > 1e-5], [])
        self.assertGreater(sum(0 < value < 1 for _, value, _ in found), len(found) // 5)

    def test_storm_finds_the_same_rewards_and_each_policy_attains_them(self):
        with tempfile.TemporaryDirectory() as folder:
            found = peer_rewards.comparisons(partial(slimaut, "solve"), folder, models=24)
        self.assertEqual([row for row in found if not isclose(*row[1:], rel_tol=1e-5)], [])
        self.assertGreater(sum(0 < value < inf for _, value, _ in found), len(found) // 3)
        self.assertGreater(sum(value == inf for _, value, _ in found), len(found) // 10)


if __name__ == "__main__":
    unittest.main()
