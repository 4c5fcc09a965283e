"""moolab exam"""

from __future__ import annotations

import argparse
import secrets
from pathlib import Path
from typing import Any

from moolab.trace.words import count


def add_commands(commands: Any) -> None:
    parser = commands.add_parser(
        "exam",
        help="write exam papers with different numbers, and their solutions",
        description="Write N different papers, each with a by-hand problem on every TOPIC, and "
        "their worked solutions in separate files. It never overwrites a file.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "topics",
        metavar="TOPIC",
        nargs="+",
        help="such as ranks, crowding, survivors or hypervolume; an unknown one lists them all",
    )
    parser.add_argument("--papers", metavar="N", type=int, default=1, help="default: 1")
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder")
    parser.add_argument(
        "--format", choices=["markdown", "latex"], default="markdown", help="default: markdown"
    )
    parser.add_argument("--seed", type=int, help="for the same papers again; default: a new one")
    parser.set_defaults(run=exam)


def exam(args: argparse.Namespace) -> None:
    from moolab.grading.practising.exams import SEEDS, write_exam

    seed = secrets.randbelow(SEEDS) if args.seed is None else args.seed
    write_exam(args.topics, args.papers, args.out, seed, args.format)
    print(f"{args.out.resolve()} now has {count(args.papers, 'paper')} and the solutions.")
    print(f"For the same papers again, pass --seed {seed}. Keep that seed from the students.")
