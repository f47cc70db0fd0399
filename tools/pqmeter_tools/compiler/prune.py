"""Drops unused work."""

from dataclasses import replace

from .program import Assign, Branch, Load, Loop, Statement, Store, Variable, in_order, reads


def prune(body: list[Statement], needed: set[Variable], stale: set[object]) -> list[Statement]:
    """The statements that lead to a store that lasts.

    Going backwards, `needed` gathers the variables that they read, and `stale` holds the words
    of the state that will be stored again before any load.
    """
    kept: list[Statement] = []
    for statement in reversed(body):
        match statement:
            case Branch(_, then, otherwise):
                also_stale = set(stale)
                then, otherwise = prune(then, needed, stale), prune(otherwise, needed, also_stale)
                stale &= also_stale
                if not then and not otherwise:
                    continue
                statement = replace(statement, then=then, otherwise=otherwise)
            case Loop():  # its next round may need whatever it reads
                needed.update(x for inner in in_order([statement]) for x in reads(inner))
            case Assign(target) | Load(target) if target not in needed:
                continue
            case Load(_, buffer, index) if buffer.is_state:
                stale.discard(index)
            case Store(buffer, index) if buffer.is_state:
                if index in stale:
                    continue
                stale.add(index)
        needed.update(reads(statement))
        kept.append(statement)
    return kept[::-1]
