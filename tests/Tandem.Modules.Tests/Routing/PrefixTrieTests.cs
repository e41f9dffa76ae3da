using System.Text;

namespace Tandem.Modules.Tests.Routing;

public sealed class PrefixTrieTests
{
    [Fact]
    public void It_finds_and_lists_what_a_dictionary_would()
    {
        var random = new Random(1);
        string MakeUp(int longest) => new(random.GetItems("0123+".AsSpan(), random.Next(longest + 1)));
        Dictionary<string, int> stored = [];
        var builder = new PrefixTrieBuilder();
        for (int value = 1; value <= 40_000; value++)
        {
            string prefix = MakeUp(12);
            builder.SlotOf(Encoding.ASCII.GetBytes(prefix)) = stored[prefix] = value;
        }

        PrefixTrie trie = builder.Build();

        var hits = new PrefixHit[PrefixTrie.MaxHits];
        foreach (string text in Enumerable.Range(0, 2000).Select(_ => MakeUp(14)))
        {
            IEnumerable<PrefixHit> expected = Enumerable.Range(0, text.Length + 1)
                .Select(length => new PrefixHit(length, stored.GetValueOrDefault(text[..length])))
                .Where(hit => hit.Value != 0);
            Assert.Equal(expected, hits[..trie.Find(Encoding.ASCII.GetBytes(text), hits)]);
        }

        Assert.Equal(
            stored.Keys.Order(StringComparer.Ordinal),
            trie.List().Select(each => Encoding.ASCII.GetString(each.Prefix)));
    }
}
