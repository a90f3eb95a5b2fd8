import multiprocessing
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import hcimg
from _hcimg import native
from hcimg._encoding import page_of
from support import ROOT, command, image_of, ink, names_in, same, write_book

PAGES = [ink(seed) for seed in range(12)]
# Only so that a hang fails the test.
PATIENCE_SECONDS = 300


@pytest.mark.parametrize("decodes", [False, True])
def test_the_gil_is_released(decodes: bool) -> None:
    """With forced switches off, another thread runs only if this one lets go."""
    page = page_of(ink(0, 200, 200))
    file = native.File(native.encode([page], "best"), None)
    start = threading.Event()
    ran = threading.Event()

    def follow() -> None:
        start.wait()
        ran.set()

    other = threading.Thread(target=follow)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(PATIENCE_SECONDS)
    try:
        other.start()
        start.set()
        for _ in range(1000):
            if not ran.is_set():
                _ = file.pages(0, 1, None).next_rows() if decodes else native.encode([page], "best")
        assert ran.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_share_a_document(tmp_path: Path) -> None:
    document = hcimg.Document(write_book(tmp_path / "a.hci", PAGES))
    with ThreadPoolExecutor(4) as threads:
        assert all(map(same, threads.map(hcimg.Page.read, list(document) * 5), PAGES * 5))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_carries_on_where_its_parent_was(tmp_path: Path) -> None:
    document = hcimg.Document(write_book(tmp_path / "a.hci", PAGES))

    def read(indices: range) -> None:
        assert all(same(document[index].read(), PAGES[index]) for index in indices)
        assert same(hcimg.decode(hcimg.encode(PAGES[0])), PAGES[0])

    read(range(3))
    child = multiprocessing.get_context("fork").Process(
        target=read, args=[range(3, 12)], daemon=True
    )
    child.start()
    child.join(PATIENCE_SECONDS)
    assert child.exitcode == 0
    read(range(3, 12))


def test_pages_and_sources_go_to_a_process_pool(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    path = write_book(Path("a.hci"), PAGES, orientation=3)
    pages = [*hcimg.Document(path), *hcimg.Document(path.read_bytes())]
    archive = hcimg.Archive(hcimg.compress(b"one") + hcimg.compress(b"two"))
    monkeypatch.chdir(ROOT)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        read = pool.map(hcimg.Page.read, pages, chunksize=5)
        assert all(map(same, read, [page[::-1, ::-1] for page in PAGES * 2]))
        assert list(pool.map(hcimg.Source.read, archive)) == [b"one", b"two"]


def test_a_pickled_page_never_reads_another_file(tmp_path: Path) -> None:
    with hcimg.Document(write_book(tmp_path / "a.hci", PAGES)) as document:
        page = pickle.dumps(document[0])
        assert same(pickle.loads(pickle.dumps(document))[3].read(), PAGES[3])
    with pytest.raises(ValueError, match="closed"):
        pickle.loads(pickle.dumps(document[0])).read()
    write_book(tmp_path / "a.hci", PAGES[1:])
    unpickled = pickle.loads(page)
    with pytest.raises(hcimg.Error, match="a.hci has changed"):
        unpickled.read()


def test_the_example_packs_an_archive_on_two_dask_workers(tmp_path: Path) -> None:
    scans = tmp_path / "scans"
    archive = tmp_path / "archive"
    (scans / "box").mkdir(parents=True)
    names = ["a.png", "a.tif", "box/b.tif", "box/c.pdf"]
    pages = [ink(seed, 300, 200) for seed in range(len(names))]
    for name, page in zip(names, pages, strict=True):
        image_of(page).save(scans / name)
    (scans / "broken.png").write_bytes((scans / "a.png").read_bytes()[:60])

    example = ROOT / "bindings/python/examples/pack_on_dask.py"
    words = [sys.executable, str(example), str(scans), str(archive), "--workers", "2"]
    done = subprocess.run(
        words, check=False, capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )
    assert (done.returncode, done.stdout) == (1, "4 files of 4 pages packed, 1 failed\n")
    assert "broken.png" in done.stderr
    outputs = ["a.png.hci", "a.tif.hci", "box/b.hci", "box/c.hci"]
    assert names_in(archive) == outputs
    assert all(map(same, (hcimg.Document(archive / name)[0].read() for name in outputs), pages))
    command("restore", archive, "-o", tmp_path / "back")
    assert names_in(tmp_path / "back") == names
