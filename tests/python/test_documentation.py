import re


def test_the_manuals_examples_run(root, tmp_path, monkeypatch):
    for folder in ("images", "docs"):
        (tmp_path / folder).symlink_to(root / folder)
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.S):
        exec(example, {})
    assert {"astronaut.vtu", "clean.png", "clean.zarr"} < {path.name for path in tmp_path.iterdir()}
