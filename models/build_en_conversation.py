"""Build the English language model in the wheel: python models/build_en_conversation.py --data CORPORA"""

import argparse
from pathlib import Path

from disfl.lm.archive import conversational, save_model
from disfl.lm.estimate import estimate
from disfl.training.corpora import CORPORA, read_corpus

# Verbatim speech, so that the model expects fillers and stumbles. No training part has a dev or test meeting.
SOURCES = ("ami", "ami-unlabelled", "rev-pairs", "earnings21")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds the corpora")
    data = parser.parse_args().data
    sentences = []
    for name in SOURCES:
        assert "train" in CORPORA[name].ship
        for result in read_corpus(name, data, "train"):
            words = [token.text.lower() for token in result.tokens if token.label != "fragment"]
            # Lattices spell their numbers out.
            if words and not any(map(str.isdigit, "".join(words))):
                sentences.append(words)
    model = estimate(sentences, 3, "enhanced-kneser-ney", min_count=2)
    card = [
        {"title": corpus.title, "licence": corpus.licence, "credit": corpus.credit}
        for corpus in map(CORPORA.__getitem__, SOURCES)
    ]
    path = conversational("en")
    save_model(model, path, card={"data": card, "licence": "CC BY-SA 4.0"})
    print(f"{sum(map(len, sentences)):,} words, {len(model.words):,} distinct: {path.name}")


if __name__ == "__main__":
    main()
