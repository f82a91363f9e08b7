from itertools import product

from benchmarks.word_clusters import cluster_words


def test_words_with_the_same_neighbours_share_a_cluster():
    kinds = [{"i", "you", "we"}, {"see", "want"}, {"tea", "milk", "rice", "bread"}]
    # The commonest words each found a cluster.
    sentences = [*product(*map(sorted, kinds)), *[("i", "see", "tea")] * 6, ("i", "see", "quinoa")]
    found = cluster_words(sentences, clusters=3, least=2)
    groups = [{word for word in found if found[word] == cluster} for cluster in range(3)]
    assert sorted(groups, key=len) == sorted(kinds, key=len)
