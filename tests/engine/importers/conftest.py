import pytest

from dispatchdesk import ImportOptions, load_case


@pytest.fixture
def read(tmp_path):
    """Reads texts or bytes as files. The notes of the last call are in `read.notes`."""

    def read_files(*contents, **options):
        paths = [tmp_path / f"file{number}.dat" for number in range(1, len(contents) + 1)]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        notes = []
        case = load_case(*paths, options=ImportOptions(**options), on_note=notes.append)
        read_files.notes = " ".join(notes)
        return case

    return read_files
