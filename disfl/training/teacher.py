"""A pretrained text encoder, fine-tuned to find edit words. It labels training data, and nothing else."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.rnn import pad_sequence

from disfl.errors import DisflError, require
from disfl.features.encoder import MATCHES, matches
from disfl.features.evidence import FrontEnd
from disfl.observation.columns import BITS, PARTIAL, SPOKEN
from disfl.observation.spelling import Memo
from disfl.system.batching import in_batches
from disfl.training.samples import Sample, speech_of

_HEAD_WIDTH = 64
_HEAD_RATE = 10
_MOST_PIECES = 3
_STEP_WORDS = 500
_WARM_UP = 0.05
_CLUES = MATCHES + (1 << BITS["partial"])


class Teacher(nn.Module):
    """The encoder is told where words recur, which it is slow to learn, and a BiLSTM reads its output."""

    def __init__(self, folder: Path, front: FrontEnd) -> None:
        super().__init__()
        self._front = front
        self.body, tokenizer = _open(folder)
        self.body.get_input_embeddings().requires_grad_(False)
        width = self.body.get_input_embeddings().embedding_dim
        self.head = nn.ModuleDict(
            {
                "clues": nn.Linear(_CLUES, width, bias=False),
                "lstm": nn.LSTM(self.body.config.hidden_size + _CLUES, _HEAD_WIDTH, bidirectional=True),
                "odds": nn.Linear(2 * _HEAD_WIDTH, 1),
            }
        )
        nn.init.normal_(self.head["clues"].weight, std=0.005)
        nn.init.constant_(self.head["odds"].bias, -2.5)
        self._pieces = Memo(lambda text: tokenizer.encode(text, add_special_tokens=False)[:_MOST_PIECES])
        self._unknown, self._edges = tokenizer.unk_token_id or 0, tokenizer.encode("")
        # No dropout: few sentences are seen twice, and on a CPU it takes a quarter of the time.
        self.eval()

    def forward(self, batch: Sequence[Sample]) -> tuple[Tensor, Tensor]:
        """The log odds of an edit for all the batch's tokens, and which of them are spoken words."""
        observed = self._front.gather([speech_of(sample) for sample in batch]).observations
        partial = np.eye(1 << BITS["partial"], dtype=np.float32)[observed.table[:, PARTIAL]]
        spoken = torch.from_numpy(observed.kinds == SPOKEN)
        clues = (
            torch.from_numpy(np.hstack([matches(observed.table), partial])[observed.slots]) * spoken[:, None]
        )
        rows, firsts = zip(*map(self._spell, batch), strict=True)
        pieces = pad_sequence([torch.tensor(row) for row in rows], batch_first=True, padding_value=-1)
        lengths = [len(sample) for sample in batch]
        owners = torch.arange(len(batch)).repeat_interleave(torch.tensor(lengths))
        places = owners, torch.tensor([first for row in firsts for first in row])
        embedded = self.body.get_input_embeddings()(pieces.clamp(min=0))
        embedded = embedded.index_put(places, self.head["clues"](clues), accumulate=True)
        states = self.body(inputs_embeds=embedded, attention_mask=pieces >= 0).last_hidden_state[places]
        read = self.head["lstm"](pad_sequence(torch.cat([states, clues], dim=1).split(lengths)))[0]
        steps = torch.cat([torch.arange(length) for length in lengths])
        return self.head["odds"](read[steps, owners]).squeeze(1), spoken

    def _spell(self, sample: Sample) -> tuple[list[int], list[int]]:
        """The word pieces, punctuation included, and where each token's first is."""
        row, firsts = self._edges[:1], []
        for word in sample:
            firsts.append(len(row))
            row = row + (self._pieces[word.text] or [self._unknown]) + self._pieces[word.after][:1]
        return row + self._edges[1:], firsts

    def optimiser(self) -> torch.optim.Optimizer:
        """For `learn`, which sets the rates."""
        body = [parameter for parameter in self.body.parameters() if parameter.requires_grad]
        return torch.optim.AdamW([{"params": body}, {"params": self.head.parameters()}], fused=True)

    def learn(
        self,
        samples: Sequence[Sample],
        optimiser: torch.optim.Optimizer,
        rate: float,
        span: tuple[float, float],
    ) -> Iterator[float]:
        """One pass, which is the stretch `span` of the whole schedule. It yields each step's share of it."""
        batches = list(_by_length(samples))
        Random(len(batches)).shuffle(batches)
        for number, batch in enumerate(batches):
            progress = span[0] + (span[1] - span[0]) * (number + 0.5) / len(batches)
            for group, factor in zip(optimiser.param_groups, (1, _HEAD_RATE), strict=True):
                group["lr"] = factor * rate * min(progress / _WARM_UP, 1.02 - progress)
            odds, spoken = self(batch)
            wanted = torch.tensor(
                [float(word.label in ("edit", "fragment")) for sample in batch for word in sample]
            )
            loss = functional.binary_cross_entropy_with_logits(odds[spoken], wanted[spoken], reduction="sum")
            optimiser.zero_grad()
            (loss / _STEP_WORDS).backward()
            nn.utils.clip_grad_norm_(self.parameters(), 1.0, foreach=True)
            optimiser.step()
            yield 1 / len(batches)

    @torch.no_grad()
    def opinions(self, samples: Sequence[Sample]) -> list[np.ndarray]:
        """Each token's probability of being an edit word."""
        found: dict[int, np.ndarray] = {}
        for batch in _by_length(samples):
            odds, spoken = self(batch)
            beliefs = (odds.sigmoid() * spoken).split([len(sample) for sample in batch])
            found |= {id(sample): belief.numpy() for sample, belief in zip(batch, beliefs, strict=True)}
        return [found[id(sample)] for sample in samples]

    def arrays(self) -> dict[str, np.ndarray]:
        """The weights that fine-tuning changes, as views."""
        return {
            name: weight.detach().numpy() for name, weight in self.named_parameters() if weight.requires_grad
        }


def _by_length(samples: Iterable[Sample]) -> Iterator[list[Sample]]:
    """Batches that need little padding."""
    return in_batches(sorted(samples, key=len), len, _STEP_WORDS)


def _open(folder: Path) -> tuple[Any, Any]:
    transformers = require("transformers", "teacher")
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        return (
            transformers.AutoModel.from_pretrained(folder, local_files_only=True),
            transformers.AutoTokenizer.from_pretrained(folder, local_files_only=True),
        )
    except (OSError, ValueError) as error:
        remedy = "Give a folder with config.json, model.safetensors and tokenizer.json."
        raise DisflError(f"cannot read the teacher's encoder ({error})", remedy, folder) from error
