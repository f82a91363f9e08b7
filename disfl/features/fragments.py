"""Whether a word begins a later one, whatever the word is: "the tax taxi".

The pattern family learns this for each word apart, which takes more text than some languages have.
"""

WORD_TEMPLATES = (
    "+partial@0",
    "+partial@0 tag@0 tag@1",
    "+partial@0 tag@-1 tag@0",
    "+partial@0 tag@1 case@1",
    "+partial@0 word@-1",
)
