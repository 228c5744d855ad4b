from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty

from kombu import Connection

from monitor.jobs.transport import Transport


def test_each_message_reaches_one_reader_whole_while_others_write(tmp_path):
    options = dict.fromkeys(("data_folder_in", "data_folder_out"), str(tmp_path))
    (tmp_path / "0_left-by-a-power-cut.jobs.msg").touch()

    def write_and_read(writer):
        taken = []
        with Connection(
            "filesystem://localhost//", transport=Transport, transport_options=options
        ) as connection:
            queue = connection.SimpleQueue("jobs", no_ack=True)
            for number in range(50):
                queue.put([writer, number])
                with suppress(Empty):
                    while True:
                        taken.append(tuple(queue.get_nowait().payload))
        return taken

    with ThreadPoolExecutor(4) as threads:
        taken = [message for some in threads.map(write_and_read, range(4)) for message in some]
    assert sorted(taken) == [(writer, number) for writer in range(4) for number in range(50)]
    assert not list(tmp_path.iterdir())
