from benchmarks.recognizer_log import hypotheses, read_updates

LOG = "File: 1234B\nTime: 1\nwe\t0\t0.4\nwant\t0.4\t1\n\nTime: 2\n\nTime: 3\nwent\t0.4\t0.9\nhome\t0.9\t2\n"


def test_an_update_replaces_the_words_that_it_overlaps(tmp_path):
    folder = tmp_path / "swda-timed" / "asr"
    folder.mkdir(parents=True)
    (folder / "SWDisfHeldout_increco.text").write_text(LOG)
    said = [[word.text for word in words] for words in hypotheses(read_updates(tmp_path, "dev")["sw1234:B"])]
    assert said == [["we", "want"], ["we", "went", "home"]]
