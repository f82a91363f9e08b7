def score_sentence(model, words):
    """Log10 P(words), with the sentence's end."""
    total, state = 0.0, model.begin()
    for word in words:
        logp, state = model.score(state, word)
        total += logp
    return total + model.end(state)
