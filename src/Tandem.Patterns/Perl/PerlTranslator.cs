using System.Globalization;
using System.Text;
using Tandem.Patterns.Syntax;

namespace Tandem.Patterns.Perl;

/// <summary>
/// Rewrites a pattern from PCRE's syntax into the base library's. The two look alike, but the library reads
/// <c>[[:digit:]]</c> as something else, numbers named groups last, and lacks <c>a++</c> and <c>\Q</c>. What it
/// cannot do at all, such as recursion, is refused.
/// </summary>
internal sealed class PerlTranslator(ReadOnlySpan<byte> text)
{
    /// <summary>The empty group that stands where <c>\K</c> moves the start of the match to.</summary>
    public const string KeepGroup = "K";

    private const int NoAtom = -1;

    private static readonly string[] PlainOpenings = ["?:", "?=", "?!", "?<=", "?<!", "?>"];

    private readonly PerlCursor _cursor = new(text);
    private readonly StringBuilder _output = new();
    private readonly Stack<OpenGroup> _open = new();
    private readonly Dictionary<string, int> _names = [];
    private readonly ForcedRepeats _repeats = new();
    private int _groupCount;
    private bool _isExtended;

    // Where in the output the thing starts that a quantifier would repeat.
    private int _atom = NoAtom;

    public int GroupCount => _groupCount;

    /// <exception cref="PatternException">The pattern is broken or not supported.</exception>
    public string Translate()
    {
        if (_cursor.Rest.Length > PatternLimits.Length)
        {
            throw _cursor.Fault($"the pattern is longer than {PatternLimits.Length} bytes");
        }

        while (!_cursor.IsAtEnd)
        {
            if (ReadQuantifier() is { } quantifier)
            {
                Repeat(quantifier);
            }
            else
            {
                TranslateItem(_cursor.Next());
            }
        }

        return _open.TryPeek(out OpenGroup group)
            ? throw new PatternException(group.Offset, "'(' is never closed")
            : _output.ToString();
    }

    private void TranslateItem(char first)
    {
        switch (first)
        {
            case ' ' or (>= '\t' and <= '\r') when _isExtended:
                break;
            case '#' when _isExtended:
                _cursor.TakeWhile(each => each != '\n');
                break;
            case '\\':
                TranslateEscape();
                break;
            case '[':
                WriteAtom(PerlCharacters.ReadBracket(_cursor));
                break;
            case '(':
                TranslateOpening();
                break;
            case ')':
                Close();
                break;
            case '|':
                Alternate();
                break;
            case '^' or '$':
                WriteMark($"{first}");
                break;
            default:
                WriteAtom(first == '.' ? "." : PerlCharacters.Spell((byte)first));
                break;
        }
    }

    private string? ReadQuantifier()
    {
        if (_cursor.Rest is ['*' or '+' or '?', ..])
        {
            return _cursor.Take(1);
        }

        // A brace that opens no interval is a plain character.
        int end = _cursor.Rest is ['{', ..] ? _cursor.Rest.IndexOf('}') : -1;
        string[] bounds = end < 0 ? [] : _cursor.Rest[1..end].ToString().Split(',');
        string digits = string.Concat(bounds);
        bool isInterval = bounds.Length <= 2 && digits is not "" && digits.All(char.IsAsciiDigit);
        return isInterval ? _cursor.Take(end + 1).Replace("{,", "{0,") : null;
    }

    private void Repeat(string quantifier)
    {
        if (_atom == NoAtom)
        {
            throw new PatternException(_cursor.Offset - quantifier.Length, $"'{quantifier}' has nothing to repeat");
        }

        if (quantifier[0] == '{' && !_repeats.TryAdd(_atom, _output.Length - _atom, quantifier))
        {
            throw new PatternException(_cursor.Offset - quantifier.Length, $"'{quantifier}' makes the pattern too large");
        }

        _output.Append(quantifier);
        if (_cursor.Skip("+"))
        {
            _output.Insert(_atom, "(?>").Append(')');
        }
        else if (_cursor.Skip("?"))
        {
            _output.Append('?');
        }

        _atom = NoAtom;
    }

    private void TranslateEscape()
    {
        switch (_cursor.Rest)
        {
            case ['Q', ..]:
                foreach (char each in _cursor.TakeQuoted()[1..])
                {
                    WriteAtom(PerlCharacters.Spell((byte)each));
                }

                break;
            case ['E', ..]:
                _cursor.Next();
                break;
            case ['K', ..]:
                _cursor.Next();
                WriteMark($"(?<{KeepGroup}>)");
                break;
            case ['A' or 'Z' or 'z' or 'b' or 'B' or 'G', ..]:
                WriteMark($@"\{_cursor.Next()}");
                break;
            case ['N' or 'R', ..]:
                WriteAtom(_cursor.Next() == 'N' ? @"[^\n]" : @"(?>\r\n|[\n-\r\uE085])");
                break;
            case ['g' or 'k', '{', ..] or ['k', '<' or '\'', ..]:
                WriteReference(_cursor.TakeUntil(Closing(_cursor.Take(2)[1])));
                break;
            case ['g', '-' or (>= '0' and <= '9'), ..]:
                WriteReference(_cursor.Take(2)[1] + _cursor.TakeWhile(char.IsAsciiDigit));
                break;

            // With more digits it is octal, unless there are that many groups.
            case [>= '1' and <= '9', not (>= '0' and <= '9'), ..] or [>= '1' and <= '9']:
            case [>= '1' and <= '9', ..] when _groupCount >= 10:
                WriteReference(_cursor.TakeWhile(char.IsAsciiDigit));
                break;
            default:
                WriteAtom(PerlCharacters.ReadEscape(_cursor));
                break;
        }
    }

    private void TranslateOpening()
    {
        var group = new OpenGroup(_cursor.Offset - 1, _output.Length, _isExtended);
        if (_cursor.Skip("?#"))
        {
            _cursor.TakeUntil(')');
        }
        else if (_cursor.Skip("?P="))
        {
            WriteReference(_cursor.TakeUntil(')'));
        }
        else if (Array.Find(PlainOpenings, _cursor.Skip) is { } plain)
        {
            Open(group, $"({plain}");
        }
        else if (_cursor.Skip("?|"))
        {
            Open(group with { Reset = (_groupCount, _groupCount) }, "(?:");
        }
        else if (_cursor.Rest is ['?', '<' or '\'', ..] or ['?', 'P', '<', ..])
        {
            _cursor.TakeWhile(each => each is '?' or 'P');
            _names[_cursor.TakeUntil(Closing(_cursor.Next()))] = ++_groupCount;
            Open(group, $"(?<{_groupCount}>");
        }
        else if (_cursor.Skip("?("))
        {
            Open(group, $"(?({NumberOf(_cursor.TakeUntil(')').Trim('<', '>', '\''))})");
        }
        else if (_cursor.Skip("?"))
        {
            TranslateOptions(group);
        }
        else if (_cursor.Rest is ['*', ..])
        {
            throw new PatternException(group.Offset, "`(*` is not supported");
        }
        else
        {
            Open(group, $"(?<{++_groupCount}>");
        }
    }

    private void TranslateOptions(OpenGroup group)
    {
        string options = _cursor.TakeWhile(letter => letter is 'i' or 'm' or 's' or 'x' or '-');
        if (options.Contains('x'))
        {
            _isExtended = options.Split('-')[0].Contains('x');
        }

        // The library's own x is never on, and naming it keeps the list from being empty.
        string kept = $"{options.Replace("x", "")}{(options.Contains('-') ? "" : "-")}x";
        if (_cursor.Skip(")"))
        {
            WriteMark($"(?{kept})");
        }
        else if (_cursor.Skip(":"))
        {
            Open(group, $"(?{kept}:");
        }
        else
        {
            throw new PatternException(group.Offset, $"`(?{options}{_cursor.Next()}` is not supported");
        }
    }

    private void Open(OpenGroup group, string opening)
    {
        if (_open.Count == PatternLimits.Nesting)
        {
            throw _cursor.Fault($"groups nest more than {PatternLimits.Nesting} deep");
        }

        _open.Push(group);
        WriteMark(opening);
    }

    private void Alternate()
    {
        if (_open.TryPeek(out OpenGroup group) && group.Reset is var (first, most))
        {
            _open.Push(_open.Pop() with { Reset = (first, Math.Max(most, _groupCount)) });
            _groupCount = first;
        }

        WriteMark("|");
    }

    private void Close()
    {
        if (!_open.TryPop(out OpenGroup group))
        {
            throw new PatternException(_cursor.Offset - 1, "')' closes nothing");
        }

        _output.Append(')');
        _atom = group.Start;
        _isExtended = group.WasExtended;
        _groupCount = Math.Max(_groupCount, group.Reset?.Most ?? 0);
    }

    private void WriteReference(string group) => WriteAtom($@"\k<{NumberOf(group)}>");

    private int NumberOf(string group)
    {
        if (int.TryParse(group, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int number))
        {
            number += number < 0 ? _groupCount + 1 : 0;
        }
        else
        {
            number = _names.GetValueOrDefault(group);
        }

        return number > 0 ? number : throw _cursor.Fault($"`{group}` names no group before it");
    }

    private void WriteAtom(string atom)
    {
        _atom = _output.Length;
        _output.Append(atom);
    }

    private void WriteMark(string mark)
    {
        _atom = NoAtom;
        _output.Append(mark);
    }

    private static char Closing(char opening) => opening switch
    {
        '{' => '}',
        '<' => '>',
        _ => opening,
    };

    /// <param name="Offset">Of its parenthesis in the pattern.</param>
    /// <param name="Start">The same in the output.</param>
    private readonly record struct OpenGroup(int Offset, int Start, bool WasExtended)
    {
        /// <summary>In <c>(?|</c>, the count of groups at which each alternative starts, and the highest yet.</summary>
        public (int First, int Most)? Reset { get; init; }
    }
}
