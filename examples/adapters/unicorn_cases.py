"""Runs the cases of `immintrin emit --format json` on Unicorn 2: python3 unicorn_cases.py FILE"""

import json
import sys
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from itertools import groupby
from typing import Any

from unicorn import UC_ARCH_X86, UC_MODE_32, UC_MODE_64, Uc, UcError, x86_const

Json = dict[str, Any]

FEATURES = set("mmx sse sse2 sse3 ssse3 sse4.1 sse4.2 lzcnt bmi1 bmi2 adx aes".split())
STATUS_FLAGS = 0xCD5


def register(name: str) -> int:
    """The binding reaches all 16 vector registers only as ymm, and MMX's through the x87's."""
    name = "fp" + name[2:] if name.startswith("mm") else name.replace("zmm", "ymm")
    return getattr(x86_const, "UC_X86_REG_" + name.upper())


def number(name: str, value: Any) -> int:
    if name == "memory":
        return int.from_bytes(bytes.fromhex(value["bytes"]), "little")
    return int(value, 16) % 2**256


def run(uc: Uc, rip: int, case: Json) -> dict[str, int]:
    for name, value in case["before"].items():
        if name == "memory":
            uc.mem_write(int(value["address"], 16), bytes.fromhex(value["bytes"]))
        else:
            bits = number(name, value)
            uc.reg_write(register(name), (bits, 0xFFFF) if name.startswith("mm") else bits)
    code = bytes.fromhex(case["bytes"])
    uc.mem_write(rip, code)
    uc.ctl_remove_cache(rip, rip + 16)
    uc.emu_start(rip, rip + len(code))

    def read(name: str, value: Any) -> int:
        if name == "memory":
            return int.from_bytes(uc.mem_read(int(value["address"], 16), len(value["bytes"]) // 2), "little")
        bits = uc.reg_read(register(name))
        return bits[0] if name.startswith("mm") else bits & STATUS_FLAGS if name == "eflags" else bits

    return {name: read(name, value) for name, value in case["after"].items()}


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
    found = []
    for case in cases:
        try:
            problems = differences(case, run(uc, rip, case))
        except UcError as error:
            problems = [str(error)]
        if problems:
            found.append(f"{case['asm']} ({case['bytes']}): {', '.join(problems)}")
    return found


def main(path: str) -> int:
    passed = failed = failing = skipped = 0
    # Some cases crash Unicorn itself, so it runs in a process of its own.
    worker = ProcessPoolExecutor(1)
    with open(path, encoding="utf-8") as lines:
        header = json.loads(next(lines))
        for name, group in groupby(map(json.loads, lines), lambda case: case["intrinsic"]):
            every = list(group)
            cases = [case for case in every if FEATURES.issuperset(case["features"])]
            try:
                found = worker.submit(failures, header, cases).result()
            except BrokenExecutor:
                found, worker = ["Unicorn crashed"] * len(cases), ProcessPoolExecutor(1)
            if found:
                print(f"FAIL {name}: {found[0]}", flush=True)
            passed, failed = passed + len(cases) - len(found), failed + len(found)
            failing, skipped = failing + bool(found), skipped + len(every) - len(cases)
    print(f"Passed: {passed}, failed: {failed} in {failing} intrinsics, skipped: {skipped}")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
