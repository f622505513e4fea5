"""Damaged vocabulary files go to their reader."""

from chiptalk.api.vocabulary.file import read_vocabulary

VOCABULARY = """version = 1
machine = "ti99"
index = "ti99"
max_bytes = 2048
clock = 640000
speed = 1.2
[[phrase]]
text = "game over"
voice = "low"
weight = 2
[[phrase]]
name = "raw"
hex = "a9 28"
keep = true
[[phrase]]
data = "words.toml"
phrase = 1
"""


def test_vocabularies(fuzz):
    fuzz(lambda path: read_vocabulary(path, {}), VOCABULARY.encode(), "words.toml", cases=100)


def test_vocabularies_with_values_of_any_type(fuzz):
    lines = VOCABULARY.splitlines()
    values = ["[]", "[1]", "[[]]", "{}", "{a = 1}", "true", "nan", "-inf", '""', '"\\u0000"', "1979-05-27", "9" * 400]

    def read_changed(path):
        changed, choices = list(lines), path.read_bytes()[:4]
        for line, value in zip(choices[::2], choices[1::2], strict=False):
            key, equals, _ = lines[line % len(lines)].partition("=")
            if equals:
                changed[line % len(lines)] = f"{key}={values[value % len(values)]}"
        path.write_text("\n".join(changed))
        read_vocabulary(path, {})

    fuzz(read_changed, b"\xff", "words.toml", cases=100)
