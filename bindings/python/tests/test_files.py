import os
import signal
import stat
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hcimg
from support import COMMAND, command, image_of, ink, ink_of, names_in, same, write_book


@pytest.mark.parametrize("name", ["a.tif", "a.pdf", "-f.tif", os.fsdecode(b"\xff.tif")])
def test_a_file_comes_back_with_its_date_and_permissions(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, name: str
) -> None:
    monkeypatch.chdir(tmp_path)
    options = {"compression": "group4"} if name.endswith(".tif") else {}
    pages = [ink(seed, 300, 200) for seed in range(2)]
    source = write_book(Path(name).with_stem("new"), pages, **options).rename(name)
    source.chmod(0o640)
    os.utime(source, (1e9, 1e9))
    packed = hcimg.pack(source)
    assert packed == hcimg.Packed(path=source.with_suffix(".hci"), pages=2, exact=True, unstored=())
    assert hcimg.restore(packed.path, "back/") == hcimg.Restored(
        paths=("back" / source,), exact=True
    )
    back = "back" / source
    assert back.read_bytes() == source.read_bytes()
    assert (back.stat().st_mtime, stat.S_IMODE(back.stat().st_mode)) == (1e9, 0o640)


@pytest.mark.parametrize("exact", [False, True])
def test_a_png_keeps_its_pixels_or_its_bytes(tmp_path: Path, exact: bool) -> None:
    source = tmp_path / "a.png"
    image_of(ink()).save(source)
    assert hcimg.pack(source, tmp_path / "b.hci", level="best", exact=exact).exact == exact
    restored = hcimg.restore(tmp_path / "b.hci", tmp_path / "c.png")
    assert restored.exact == exact and same(ink_of(Image.open(tmp_path / "c.png")), ink())
    assert ((tmp_path / "c.png").read_bytes() == source.read_bytes()) == exact


def test_nothing_is_replaced_but_a_repeat_is_no_error(tmp_path: Path) -> None:
    source = tmp_path / "a.png"
    image_of(ink(0)).save(source)
    packed = hcimg.pack(source)
    assert hcimg.pack(source) == packed
    image_of(ink(1)).save(source)
    with pytest.raises(hcimg.Error, match="already exists"):
        hcimg.pack(source)
    with pytest.raises(hcimg.Error, match="already exists"):
        hcimg.restore(packed.path)
    assert same(hcimg.decode(packed.path.read_bytes()), ink(0))
    assert same(ink_of(Image.open(source)), ink(1))
    assert names_in(tmp_path) == ["a.hci", "a.png"]


def test_a_path_with_no_suffix_is_a_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    image_of(ink()).save("a.png")
    packed = hcimg.pack("a.png", Path("new/"))
    hcimg.restore(packed.path, Path("back/deep/"))
    hcimg.pack("a.png", "plain")
    hcimg.pack("a.png", Path("plain"))
    assert names_in(tmp_path) == ["a.png", "back/deep/a.png", "new/a.hci", "plain"]


def test_no_message_recommends_a_flag(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Image.linear_gradient("L").save("grey.png")
    image_of(ink(0)).save("a.png")
    image_of(ink(1)).save("b.png")
    Path("huge.pbm").write_bytes(b"P4 99999 99999\n")
    packed = hcimg.pack("a.png").path.read_bytes()
    Path("cut.hci").write_bytes(packed[:-9])
    cases: list[tuple[Callable[..., object], str, str | None, str]] = [
        (hcimg.pack, "grey.png", None, "two colours"),
        (hcimg.pack, "huge.pbm", None, "pixels$"),
        (hcimg.pack, "b.png", "a.hci", "choose another target$"),
        (hcimg.pack, "a.hci", None, "already packed$"),
        (hcimg.restore, "cut.hci", None, "hcimg.repair may mend it\n.*cut short"),
        (hcimg.restore, "a.hci", "b.png", "choose another target$"),
    ]
    for call, source, target, ending in cases:
        with pytest.raises(hcimg.Error, match=ending) as caught:
            call(source, target)
        assert " -" not in str(caught.value)
    with pytest.warns(hcimg.FileWarning, match="not coded at the best level$"):
        hcimg.pack("a.png", level="best")


def test_a_failure_leaves_no_output(tmp_path: Path) -> None:
    Image.linear_gradient("L").save(tmp_path / "grey.png")
    (tmp_path / "cut.hci").write_bytes(hcimg.encode(ink())[:-9])
    with pytest.raises(hcimg.Error, match="grey.png.*colours"):
        hcimg.pack(tmp_path / "grey.png")
    with pytest.raises(hcimg.Error, match="cut short"):
        hcimg.restore(tmp_path / "cut.hci")
    with pytest.raises(FileNotFoundError):
        hcimg.pack(tmp_path / "absent.png")
    with pytest.raises(IsADirectoryError):
        hcimg.pack(tmp_path)
    assert names_in(tmp_path) == ["cut.hci", "grey.png"]


def test_damage_is_an_error_even_if_other_sources_come_back(tmp_path: Path) -> None:
    sound = hcimg.compress(b"one", name="a.txt")
    cut = hcimg.compress(b"two", name="b.txt")[:-40]
    (tmp_path / "cut.hci").write_bytes(sound + cut)
    with pytest.raises(hcimg.Error, match="b.txt is damaged"):
        hcimg.restore(tmp_path / "cut.hci", tmp_path / "back")
    assert names_in(tmp_path / "back") == ["a.txt"]


def test_a_bundles_names_stay_inside_the_folder(tmp_path: Path) -> None:
    (tmp_path / "scans/sub").mkdir(parents=True)
    for name in ("a.png", "sub/b.png"):
        image_of(ink()).save(tmp_path / "scans" / name)
    command("pack", "--bundle", tmp_path / "scans")
    restored = hcimg.restore(tmp_path / "scans.hci", tmp_path / "back")
    assert restored.paths == (tmp_path / "back/a.png", tmp_path / "back/sub/b.png")

    for folder in ("linked", "outside"):
        (tmp_path / folder).mkdir()
    (tmp_path / "linked/sub").symlink_to(tmp_path / "outside")
    with pytest.raises(hcimg.Error, match="link"):
        hcimg.restore(tmp_path / "scans.hci", tmp_path / "linked")
    assert names_in(tmp_path / "outside") == []


def test_a_readers_warning_is_a_python_warning(tmp_path: Path) -> None:
    colourful = Image.radial_gradient("L")
    image_of(ink()).save(tmp_path / "a.tif", save_all=True, append_images=[colourful])
    with pytest.warns(hcimg.FileWarning, match="a.tif: page 2") as caught:
        assert hcimg.pack(tmp_path / "a.tif").pages == 1
    assert caught[0].filename == __file__


def test_the_command_has_its_name_and_statuses(tmp_path: Path) -> None:
    assert command("--version").decode() == f"hcimg {hcimg.__version__}\n"
    for words, status in [(["--no-such"], 2), (["test", str(tmp_path / "absent.hci")], 1)]:
        done = subprocess.run(
            [sys.executable, "-m", "hcimg", *words], check=False, capture_output=True
        )
        assert done.returncode == status and b"Traceback" not in done.stderr


def test_a_closed_pipe_ends_the_command_quietly(tmp_path: Path) -> None:
    (tmp_path / "a.hci").write_bytes(hcimg.encode(np.zeros((3000, 3000), bool)))
    words = [COMMAND, "unpack", str(tmp_path / "a.hci"), "--format", "pbm", "-o", "-"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout and child.stderr and child.stdout.read(2) == b"P4"
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 1)


@pytest.mark.parametrize("through_pack", [False, True])
def test_ctrl_c_stops_the_work_and_leaves_nothing(tmp_path: Path, through_pack: bool) -> None:
    noise = np.random.default_rng(0).random((2000, 2000)) < 0.1
    source = write_book(tmp_path / "a.tif", [noise] * 8)
    script = "import hcimg, sys; hcimg.pack(sys.argv[1], level='best')"
    words = [sys.executable, "-c", script] if through_pack else [COMMAND, "pack", "--best"]
    # A shell's background jobs inherit an ignored SIGINT; a handler is inherited as the default.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([*words, source], stderr=subprocess.PIPE) as child:
        signal.signal(signal.SIGINT, before)
        while child.poll() is None and names_in(tmp_path) == ["a.tif"]:
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        _, said = child.communicate()
    assert child.returncode == -signal.SIGINT and names_in(tmp_path) == ["a.tif"]
    assert (b"KeyboardInterrupt" in said) == through_pack
