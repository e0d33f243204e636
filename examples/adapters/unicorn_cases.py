"""Runs `immintrin emit --format json`, in either version, on Unicorn 2: python3 unicorn_cases.py FILE"""

import json
import sys
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from itertools import groupby
from typing import Any

import unicorn
from unicorn import UC_ARCH_X86, UC_HOOK_INTR, UC_MODE_32, UC_MODE_64, Uc, UcError, x86_const

Json = dict[str, Any]

FEATURES = set("mmx sse sse2 sse3 ssse3 sse4.1 sse4.2 lzcnt bmi1 bmi2 adx aes".split())
STATUS_FLAGS = 0xCD5
# The exceptions that Unicorn reports as errors of its own, and not to a hook.
VECTORS = {unicorn.UC_ERR_INSN_INVALID: 6, unicorn.UC_ERR_READ_UNMAPPED: 14, unicorn.UC_ERR_WRITE_UNMAPPED: 14}


def register(name: str) -> int:
    """The binding reaches all 16 vector registers only as ymm, and MMX's through the x87's."""
    name = "fp" + name[2:] if name.startswith("mm") else name.replace("zmm", "ymm").replace("base", "_base")
    return getattr(x86_const, "UC_X86_REG_" + name.upper())


def number(name: str, value: Any) -> int:
    if name == "memory":
        return int.from_bytes(bytes.fromhex(value["bytes"]), "little")
    return int(value, 16) % 2**256


def write(uc: Uc, name: str, value: Any) -> None:
    bits = number(name, value)
    if name == "memory":
        uc.mem_write(int(value["address"], 16), bytes.fromhex(value["bytes"]))
    elif name == "x87top":
        uc.reg_write(register("fpsw"), bits << 11)
    elif name == "x87tags":
        uc.reg_write(register("fptag"), sum(3 << 2 * at for at in range(8) if not bits >> at & 1))
    elif name == "x87exp":
        for at in range(8):
            uc.reg_write(register(f"mm{at}"), (read(uc, f"mm{at}", value), bits >> 16 * at & 0xFFFF))
    else:
        uc.reg_write(register(name), (bits, 0xFFFF) if name.startswith("mm") else bits)


def read(uc: Uc, name: str, value: Any) -> int:
    if name == "memory":
        return int.from_bytes(uc.mem_read(int(value["address"], 16), len(value["bytes"]) // 2), "little")
    if name == "x87top":
        return uc.reg_read(register("fpsw")) >> 11 & 7
    if name == "x87tags":
        tags = uc.reg_read(register("fptag"))
        return sum(1 << at for at in range(8) if tags >> 2 * at & 3 != 3)
    if name == "x87exp":
        return sum(uc.reg_read(register(f"mm{at}"))[1] << 16 * at for at in range(8))
    bits = uc.reg_read(register(name))
    return bits[0] if name.startswith("mm") else bits & STATUS_FLAGS if name == "eflags" else bits


def run(uc: Uc, rip: int, case: Json, raised: list[int]) -> list[str]:
    """A hook puts the vector of any exception into `raised`."""
    for name, value in case["before"].items():
        write(uc, name, value)
    code = bytes.fromhex(case["bytes"])
    uc.mem_write(rip, code)
    uc.ctl_remove_cache(rip, rip + len(code))
    raised.clear()
    try:
        uc.emu_start(rip, rip + len(code))
    except UcError as error:
        if error.errno not in VECTORS:
            return [str(error)]
        raised.append(VECTORS[error.errno])
    if raised[:1] != ([case["vector"]] if "fault" in case else []):
        return [f"it raised exception {raised[0]}" if raised else f"it must raise exception {case['vector']}"]
    return differences(case, {name: read(uc, name, value) for name, value in case["after"].items()})


def differences(case: Json, actual: dict[str, int]) -> list[str]:
    wrong = {name: actual[name] ^ number(name, value) for name, value in case["after"].items()}
    for tolerance in case.get("tolerances", []):
        place, shift = tolerance["place"], tolerance["shift"]
        free, mask, least, most = (int(tolerance[key], 16) for key in ("free", "mask", "least", "most"))
        if least <= actual[place] >> shift & mask <= most:
            wrong[place] &= ~(free << shift)
    return [f"{name} is {actual[name]:#x}" for name in wrong if wrong[name]]


def failures(header: Json, cases: list[Json]) -> list[str]:
    rip = int(header["rip"], 16)
    uc = Uc(UC_ARCH_X86, UC_MODE_64 if header["bits"] == 64 else UC_MODE_32)
    uc.mem_map(rip, 4096)
    uc.mem_map(int(header["mapped"]["address"], 16), header["mapped"]["bytes"])
    raised: list[int] = []

    def on_exception(_: Uc, vector: int, __: None) -> None:
        raised.append(vector)
        uc.emu_stop()

    uc.hook_add(UC_HOOK_INTR, on_exception)
    # Unicorn takes an exception that follows another for a double fault.
    fresh = uc.context_save()
    found = []
    for case in cases:
        uc.context_restore(fresh)
        problems = run(uc, rip, case, raised)
        if problems:
            found.append(f"{case['asm']} ({case['bytes']}): {', '.join(problems)}")
    return found


def main(path: str) -> int:
    passed = failed = skipped = 0
    failing = set()
    # Some cases crash Unicorn itself, so it runs in a process of its own.
    worker = ProcessPoolExecutor(1)
    with open(path, encoding="utf-8") as lines:
        header = json.loads(next(lines))
        groups = groupby(map(json.loads, lines), lambda case: (case["intrinsic"], case.get("kind")))
        for (name, kind), group in groups:
            every = list(group)
            cases = [case for case in every if FEATURES.issuperset(case["features"])]
            try:
                found = worker.submit(failures, header, cases).result()
            except BrokenExecutor:
                found, worker = ["Unicorn crashed"] * len(cases), ProcessPoolExecutor(1)
            if found:
                failing.add(name)
                print(f"FAIL {name}{f' ({kind})' if kind else ''}: {found[0]}", flush=True)
            passed, failed = passed + len(cases) - len(found), failed + len(found)
            skipped += len(every) - len(cases)
    worker.shutdown()
    print(f"Passed: {passed}, failed: {failed} in {len(failing)} intrinsics, skipped: {skipped}")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
