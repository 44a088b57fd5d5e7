from natmort.studies.summary import changed_inputs

STUDY = """
format = 3
[steps.export]
result = "m.csv"
to = "ss3"
ages = "0:2:1"
[sha256]
"m.csv" = "that of another table"
"""


def a_changed_input(command, folder):
    (folder / "m.csv").write_text("age,m\n0,0.8\n2,0.4\n")
    (folder / "study.toml").write_text(STUDY)
    return {"study": folder / "study.toml"}


CASES = {changed_inputs: a_changed_input}
