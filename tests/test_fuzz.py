"""A short seeded run of each libFuzzer target. `make fuzz` runs them for longer."""
import os
import shutil
import subprocess

import pytest

from support.programs import BUILD
from support.tdms import (BIG_ENDIAN, DAQMX, INTERLEAVED, NEW_LIST, OFF, SAME, Time, daqmx_index,
                          pack, path, scales, segment, waveforms)

A, B = path("g", "Time"), path("g", "b")
CHAIN = scales(None, ("Linear", {"Slope": 2.0, "Y_Intercept": 1.0, "Input_Source": 0}),
               ("Thermocouple", {"Input_Source": 1}),
               ("Add", {"Left_Operand_Input_Source": 1, "Right_Operand_Input_Source": 2}))
TDMS = [
    waveforms({"a": ("K", [1, 2, 3]), "b": ("V", [4, 5, 6])}, 1.5e9, 0.5, block=1),
    segment([(A, ("h", 1), {}), (B, ("f", 1), {})], bytes(12), NEW_LIST | INTERLEAVED | BIG_ENDIAN)
    + segment([(A, OFF, {}), (B, SAME, {})], bytes(8), 0),
    segment([(A, ("time", 1), {}), (B, ("text", 1, 6), {})], pack("time", [Time(1e9)]) + bytes(6)),
    segment([(B, daqmx_index(2, [("h", 0, 0, 0), ("B", 1, 1, 9)], [2, 2]), CHAIN)], bytes(16),
            NEW_LIST | DAQMX),
]
SEEDS = {
    "tdms": [data[4:] for data in TDMS],
    "lvm": [f"\nSeparator\tTab\nX_Columns\t{kind}\nNotes\tvalid only for b\n"
            "Date\t2016/04/13\t2016/04/13\nTime\t14:05:00,5\t14:05:00\nY_Unit_Label\tK\tV\n"
            "X0\t0\t0\nDelta_X\t0.001\t2\n***End_of_Header***\nX_Value\ta\tb\tc\tComment\n"
            "0\t1,5\t2\t3\n1\t\tNaN\t4\tok\n" for kind in ("No", "One", "Multi")],
    "table": ['Run 7\n# note\ntime;"a (K)";b\n;°C;V\n13.04.2016 14:05:00,5 CET;1,5;2\n',
              "Date,Time,x\n3-Apr-16,2:05 PM,1 bar\n04/13/2016,15:00:01+02:00,on\n",
              "Start: 25.05.20 09:00\nt,name,value,unit\n2,a,-7999,K\n1,b,+ 2,V\n0,a,3,K\n",
              "Ch,1,1\nUnit,K,K\nKind,Min,Max\n2025/10/26 02:59,1,2,,x\n2025/10/26 02:00,3,4\n",
              "Start: 2025-05-20 09:00\nInterval (ms): 500\na,b\n1,2\n3,4\n",
              "dt=1 s\n" + "[09:00:01] T 1: 1,5 K b=2;c=x\n" * 3 + '{"b": 3}\n09:00:02: b=4',
              "Time1,排気,Time2,b\n0,1,0,2\n1,2,5,3\n2,3,,\n".encode("cp932"),
              "t_s   x [K]\n0   1e3\n1   2\n".encode("utf-16")],
    "scale": ["G/W: +  12.34  kg", "S S     100.00 g", "ST,+00012.34 lb", "N     +   12.3 oz "],
    "dbc": ['BO_ 2364540158 M: 8 E\n SG_ X M : 0|4@1+ (1,0) [0|0] "" N\n'
            ' SG_ Y m1M : 7|4@0+ (1,0) [0|0] "" N\n SG_ S m2 : 32|32@1- (0.5,-1) [0|9] "K" N\n'
            'CM_ "a\nb";\nBA_ "GenMsgCycleTime" BO_ 2364540158 20;\n'
            "SIG_VALTYPE_ 2364540158 S : 1;\nSG_MUL_VAL_ 2364540158 S Y 2-3, 5-5;\n",
            'BO_ 1 M: 8 E\n SG_ S : 7|12@0- (1,0) [0|0] ""'],
    "fields": ["A +014.70 +025.00 +02.004 Air MOV LCK", "t=1,5; nan;;-2e3 K;", "1.5,\tovf"],
    "units": ["1,234.5 W/(m² °C)", "T_w_in_u95 [deg F]", "[a.b]\nrate_Hz = “3” ; x\n", "1/min"],
    "formula": ["m_wf * 4180 * (a - b) ^ 2 / -sqrt(abs(c))", "min(1e3, max(a, 2))"],
}


def test_the_parsers_survive_fuzzing(tmp_path):
    if not shutil.which("clang"):
        pytest.skip("libFuzzer needs clang")
    # Under another sanitizer's run, its settings are not meant for these programs.
    environment = {name: value for name, value in os.environ.items()
                   if not name.endswith("SAN_OPTIONS") and name not in ("LD_PRELOAD", "MAKEFLAGS")}
    subprocess.run(["make", "-s", "fuzz-programs"], cwd=BUILD, env=environment, check=True)
    seconds = os.environ.get("WHR_FUZZ_SECONDS")
    length = [f"-max_total_time={seconds}"] if seconds else ["-seed=1", "-runs=500"]
    for name, seeds in SEEDS.items():
        corpus = tmp_path / name
        corpus.mkdir()
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_bytes(seed if isinstance(seed, bytes) else seed.encode())
        done = subprocess.run([BUILD / f"tests/fuzz/fuzz_{name}", corpus, "-timeout=60", *length],
                              cwd=tmp_path, env=environment, capture_output=True, text=True,
                              errors="replace")
        assert done.returncode == 0, f"{name}, whose input is in {tmp_path}:\n{done.stderr[-4000:]}"
        print(name, done.stderr.splitlines()[-1])
