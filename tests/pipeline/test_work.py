"""What is written when some or all of an input is bad."""

from pathlib import Path

import pytest

LATTICES = ("bad.ark", "u1 \n0\t1\tyes\t1,10,1_1\n1\tx,y\n\n", "u2 \n0\t1\tno\t1,10,1_1\n1\n\n")
KINDS = [
    (*LATTICES, "--from kaldi", "no"),
    ("bad.txt", "Ann: [ We + we go.\n", "[ I + I ] go.\n", "--from brackets", "I go."),
    ("bad.csv", "id,text\n1,a,b\n", "2,No.\n", "", "No."),
]


@pytest.mark.parametrize(("name", "bad", "good", "options", "kept"), KINDS)
def test_only_bad_parts_make_no_file(run, write, name, bad, good, options, kept):
    write(name, bad), write("out/bad.txt", "Earlier.\n")
    command = f"clean {name} {options} --to text"
    assert run(command, code=2).out.count("\n") == 1
    for rest in ("-o out/bad.txt", f"{name} -o out/bad.txt", "-o out/", "-o out/new.txt"):
        run(f"{command} {rest}", code=2)
        assert {path.name for path in Path("out").iterdir()} <= {"bad.txt", ".disfl-done"}
        assert Path("out/bad.txt").read_text() == "Earlier.\n"
    write(name, bad + good)
    for times in (1, 2):
        run(f"{command} {name * (times - 1)} -o out/bad.txt", code=2)
        assert Path("out/bad.txt").read_text().splitlines()[1::2] == [kept] * times


def test_the_ids_of_bad_lattices_make_no_file(run, write):
    write(*LATTICES[:2]), write("out.trn", "Earlier.\n")
    run("clean bad.ark --from kaldi -o out.trn", code=2)
    assert Path("out.trn").read_text() == "Earlier.\n"
