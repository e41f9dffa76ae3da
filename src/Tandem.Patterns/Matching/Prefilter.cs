using System.Buffers;
using Tandem.Patterns.Syntax;

namespace Tandem.Patterns.Matching;

/// <summary>What every match must look like, used to rule out inputs and positions before the automaton runs.</summary>
internal sealed class Prefilter
{
    private readonly Literal? _prefix;
    private readonly Literal? _required;
    private readonly SearchValues<byte>? _firstBytes;
    private readonly Beginning _beginning;

    public Prefilter(Node root, bool ignoreCase)
    {
        MinLength = root.MinLength;
        _beginning = BeginningOf(root);

        List<List<byte>> texts = [[]];
        CollectTexts(root, texts);
        _prefix = ToLiteral(texts[0], ignoreCase);
        List<byte> longest = texts.MaxBy(text => text.Count)!;

        // An anchored pattern mostly fails at its first bytes, sooner than a scan of the input could tell.
        if (longest != texts[0] && _beginning != Beginning.Text)
        {
            _required = ToLiteral(longest, ignoreCase);
        }

        if (_prefix is null && _beginning == Beginning.Anywhere && MinLength > 0)
        {
            Span<byte> members = stackalloc byte[256];
            _firstBytes = SearchValues.Create(members[..FirstBytes(root, ignoreCase).CopyTo(members)]);
        }

        IsWholePattern = _prefix?.Length == MinLength && IsPlainText(root);
    }

    /// <summary>Where a match can begin, from the loosest to the strictest.</summary>
    private enum Beginning
    {
        Anywhere,
        Line,
        Text,
    }

    public int MinLength { get; }

    /// <summary>Whether the pattern is a plain text, so that every candidate is a match.</summary>
    public bool IsWholePattern { get; }

    /// <summary>The bytes with which a match of <paramref name="node"/> can begin, if it is not empty.</summary>
    public static ByteSet FirstBytes(Node node, bool ignoreCase)
    {
        ByteSet first = default;
        AddFirstBytes(node, ignoreCase, ref first);
        return first;
    }

    /// <summary>False if <paramref name="text"/> lacks something that every match holds.</summary>
    public bool MayHoldMatch(ReadOnlySpan<byte> text) => _required is null || _required.IndexIn(text) >= 0;

    /// <summary>The first position from <paramref name="from"/> on at which a match may begin, or -1.</summary>
    public int NextCandidate(ReadOnlySpan<byte> text, int from)
    {
        if (text.Length - from < MinLength)
        {
            return -1;
        }

        if (_beginning == Beginning.Text)
        {
            return from == 0 && (_prefix is null || _prefix.IsPrefixOf(text)) ? 0 : -1;
        }

        int skipped = 0;
        if (_prefix is not null)
        {
            skipped = _prefix.IndexIn(text[from..]);
        }
        else if (_firstBytes is not null)
        {
            skipped = text[from..].IndexOfAny(_firstBytes);
        }
        else if (_beginning == Beginning.Line && from > 0)
        {
            skipped = text[(from - 1)..].IndexOf((byte)'\n');
        }

        return skipped < 0 ? -1 : from + skipped;
    }

    private static bool IsPlainText(Node node) =>
        node is ByteNode || (node is SequenceNode sequence && sequence.Items.TrueForAll(item => item is ByteNode));

    private static Literal? ToLiteral(List<byte> text, bool ignoreCase) =>
        text.Count == 0 ? null : new Literal([.. text.Take(Literal.MaxLength)], ignoreCase);

    private static Beginning BeginningOf(Node node) => node switch
    {
        AnchorNode { Anchor: Anchor.TextStart or Anchor.FirstLineStart } => Beginning.Text,
        AnchorNode { Anchor: Anchor.LineStart } => Beginning.Line,
        GroupNode group => BeginningOf(group.Body),
        SequenceNode { Items: [Node first, ..] } => BeginningOf(first),
        ChoiceNode choice => choice.Branches.Min(BeginningOf),
        _ => Beginning.Anywhere,
    };

    /// <summary>Gathers the fixed texts that every match holds. The first, perhaps empty, begins the match.</summary>
    private static void CollectTexts(Node node, List<List<byte>> texts)
    {
        switch (node)
        {
            case ByteNode single:
                texts[^1].Add(single.Value);
                break;
            case AnchorNode:
                break;
            case GroupNode group:
                CollectTexts(group.Body, texts);
                break;
            case SequenceNode sequence:
                sequence.Items.ForEach(item => CollectTexts(item, texts));
                break;
            case RepeatNode { Min: > 0 } repeat:
                CollectTexts(repeat.Body, texts);
                texts.Add([]);
                break;
            default:
                texts.Add([]);
                break;
        }
    }

    private static void AddFirstBytes(Node node, bool ignoreCase, ref ByteSet first)
    {
        switch (node)
        {
            case ByteNode single when ignoreCase:
                first.Add(CharacterClasses.ToLower(single.Value));
                first.Add(CharacterClasses.ToUpper(single.Value));
                break;
            case ByteNode single:
                first.Add(single.Value);
                break;
            case SetNode set:
                first.UnionWith(set.Members);
                break;
            case BackReferenceNode:
                first = ByteSet.All;
                break;
            case GroupNode group:
                AddFirstBytes(group.Body, ignoreCase, ref first);
                break;
            case RepeatNode repeat:
                AddFirstBytes(repeat.Body, ignoreCase, ref first);
                break;
            case ChoiceNode choice:
                foreach (Node branch in choice.Branches)
                {
                    AddFirstBytes(branch, ignoreCase, ref first);
                }

                break;
            case SequenceNode sequence:
                foreach (Node item in sequence.Items)
                {
                    AddFirstBytes(item, ignoreCase, ref first);
                    if (item.MinLength > 0)
                    {
                        break;
                    }
                }

                break;
        }
    }
}
