using System.Text;

namespace Tandem.Patterns.Perl;

/// <summary>
/// Works out how the texts start that an anchored pattern matches: <c>^(\+|00)49\d+</c> gives <c>+49</c> and
/// <c>0049</c>. Whatever it does not understand ends a prefix, so it never rules out a text that matches.
/// </summary>
internal sealed class PerlPrefixes
{
    private const int MaxPrefixes = 32;

    // Stands for `^` in a prefix. A byte is never so high.
    private const char Anchor = '\uFFFF';

    private static readonly Start[] Nothing = [new("", IsOpen: true)];
    private static readonly Start[] Anything = [new("", IsOpen: false)];

    private readonly PerlCursor _cursor;

    private PerlPrefixes(ReadOnlySpan<byte> pattern) => _cursor = new PerlCursor(pattern);

    /// <summary>Every text that matches starts with one of these. The empty one stands for any text.</summary>
    /// <param name="pattern">One that compiles.</param>
    public static IReadOnlyList<byte[]> Of(ReadOnlySpan<byte> pattern)
    {
        if (ChangesSyntax(pattern))
        {
            return [[]];
        }

        Start[] starts = new PerlPrefixes(pattern).ReadAlternatives();
        return Array.TrueForAll(starts, start => start.Text.StartsWith(Anchor))
            ? [.. starts.Select(start => start.Text.Split(Anchor)[1]).Distinct().Select(Encoding.Latin1.GetBytes)]
            : [[]];
    }

    // Quoting, options, comments and assertions change what the characters after them mean.
    private static bool ChangesSyntax(ReadOnlySpan<byte> pattern) =>
        pattern.IndexOf(@"\Q"u8) >= 0
        || pattern.IndexOf(@"\E"u8) >= 0
        || pattern.IndexOf(@"\c"u8) >= 0
        || pattern.Count("(?"u8) != pattern.Count("(?:"u8);

    private static Start[] Close(Start[] starts) => [.. starts.Select(start => start with { IsOpen = false })];

    private static Start[] Join(Start[] firsts, Start[] seconds)
    {
        if (!Array.Exists(firsts, first => first.IsOpen))
        {
            return firsts;
        }

        if (firsts.Length * seconds.Length > MaxPrefixes)
        {
            return Close(firsts);
        }

        return
        [
            .. firsts.SelectMany(first => first.IsOpen
                ? seconds.Select(second => second with { Text = first.Text + second.Text })
                : [first]),
        ];
    }

    private static Start[] OneOf(IEnumerable<char> characters) =>
        [.. characters.Select(each => new Start(each.ToString(), IsOpen: true))];

    private Start[] ReadAlternatives()
    {
        List<Start> all = [];
        do
        {
            Start[] starts = Nothing;
            while (_cursor.Rest is [not ('|' or ')'), ..])
            {
                starts = Join(starts, Repeat(ReadItem()));
            }

            all.AddRange(starts);
        }
        while (_cursor.Skip("|"));

        return [.. all];
    }

    private Start[] ReadItem()
    {
        switch (_cursor.Next())
        {
            case '^':
                return OneOf([Anchor]);
            case '(':
                _cursor.Skip("?:");
                Start[] inner = ReadAlternatives();
                _cursor.Skip(")");
                return inner;
            case '[':
                return ReadBracket();
            case '\\':
                char escaped = _cursor.Next();
                return char.IsAsciiLetterOrDigit(escaped) ? Anything : OneOf([escaped]);
            case '.' or '$' or '{' or '*' or '+' or '?':
                return Anything;
            case var literal:
                return OneOf([literal]);
        }
    }

    private Start[] ReadBracket()
    {
        ReadOnlySpan<char> members = _cursor.Rest;
        PerlCharacters.ReadBracket(_cursor);
        members = members[..^(_cursor.Rest.Length + 1)];
        if (members is [>= '0' and <= '9' and var first, '-', >= '0' and <= '9' and var last])
        {
            return OneOf(Enumerable.Range(first, last - first + 1).Select(digit => (char)digit));
        }

        return members.ContainsAny(@"^-\[") ? Anything : OneOf(members.ToArray());
    }

    private Start[] Repeat(Start[] item)
    {
        if (_cursor.Rest is ['{', ..])
        {
            return _cursor.Rest is [_, >= '1' and <= '9', ..] ? Close(item) : Anything;
        }

        if (_cursor.Rest is not ['?' or '*' or '+', ..])
        {
            return item;
        }

        char quantifier = _cursor.Next();
        _cursor.TakeWhile(mode => mode is '?' or '+', most: 1);
        return quantifier switch
        {
            '?' => [.. item, .. Nothing],
            '*' => [.. Close(item), .. Nothing],
            _ => Close(item),
        };
    }

    /// <param name="IsOpen">Whether what follows in the pattern follows directly in the text.</param>
    private readonly record struct Start(string Text, bool IsOpen);
}
