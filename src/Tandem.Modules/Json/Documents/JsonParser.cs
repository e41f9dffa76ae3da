using System.Diagnostics.CodeAnalysis;

namespace Tandem.Modules.Json;

/// <summary>Reads a document into nodes.</summary>
internal ref struct JsonParser
{
    private readonly Text _source;
    private readonly ReadOnlySpan<byte> _bytes;
    private readonly JsonSyntax _syntax;
    private readonly Arena _arena;
    private int _at;
    private int _values;
    private string? _fault;

    private JsonParser(Text source, JsonSyntax syntax, Arena arena)
    {
        _source = source;
        _bytes = source.Span;
        _syntax = syntax;
        _arena = arena;
    }

    private readonly bool IsLoose => _syntax == JsonSyntax.Loose;

    private readonly int Next => _at < _bytes.Length ? _bytes[_at] : -1;

    /// <param name="fault">What is wrong, and at which byte.</param>
    public static bool TryParse(
        Text source,
        JsonSyntax syntax,
        Arena arena,
        [NotNullWhen(true)] out JsonNode? root,
        [NotNullWhen(false)] out string? fault)
    {
        var parser = new JsonParser(source, syntax, arena);
        root = parser.ReadDocument();
        fault = root is null ? $"the text is not JSON: {parser._fault} at byte {parser._at + 1}" : null;
        return root is not null;
    }

    /// <summary>Null, with the reason logged, if the text is no document.</summary>
    public static JsonNode? Parse(Run run, Text source, JsonSyntax syntax)
    {
        if (!TryParse(source, syntax, run.Arena, out JsonNode? root, out string? fault))
        {
            run.Error(fault);
        }

        return root;
    }

    private JsonNode? ReadDocument()
    {
        if (_syntax != JsonSyntax.Strict)
        {
            return ReadValue(depth: 0);
        }

        SkipSpace();
        JsonNode? root = Next is '{' or '[' ? ReadValue(depth: 0) : Fail("`{` or `[` is missing");
        return root is not null && SkipSpace() >= 0 ? Fail("more follows the document") : root;
    }

    private JsonNode? ReadValue(int depth)
    {
        if (++_values > JsonNode.MaxValues)
        {
            return Fail($"it has more than {JsonNode.MaxValues} values");
        }

        return SkipSpace() switch
        {
            '{' or '[' when depth == JsonNode.MaxDepth => Fail($"it is nested more than {JsonNode.MaxDepth} deep"),
            '{' => ReadInner(new JsonNode(JsonKind.Object), '}', depth + 1),
            '[' => ReadInner(new JsonNode(JsonKind.Array), ']', depth + 1),
            '"' or '\'' => ReadString() is { } text ? new JsonNode(JsonKind.String, text) : null,
            _ => ReadWord() ?? ReadNumber(),
        };
    }

    private JsonNode? ReadInner(JsonNode outer, char closing, int depth)
    {
        _at++;
        for (bool mayEnd = true; !(mayEnd && Take(closing)); mayEnd = IsLoose)
        {
            if (outer.Items is { } items ? !ReadItem(items, depth) : !ReadMember(outer.Members!, depth))
            {
                return null;
            }

            if (!Take(','))
            {
                return Take(closing) ? outer : Fail($"`,` or `{closing}` is missing");
            }
        }

        return outer;
    }

    private bool ReadItem(List<JsonNode> items, int depth)
    {
        if (ReadValue(depth) is not { } item)
        {
            return false;
        }

        items.Add(item);
        return true;
    }

    private bool ReadMember(OrderedDictionary<Text, JsonNode> members, int depth)
    {
        if (ReadString() is not { } key || (Take(':') ? ReadValue(depth) : Fail("`:` is missing")) is not { } value)
        {
            return false;
        }

        if (IsLoose)
        {
            members[key] = value;
        }
        else if (!members.TryAdd(key, value) && _syntax == JsonSyntax.Strict)
        {
            Fail("a key is there twice");
            return false;
        }

        return true;
    }

    private Text? ReadString()
    {
        if (SkipSpace() != '"' && !(IsLoose && Next == '\''))
        {
            Fail("`\"` is missing");
            return null;
        }

        _fault = JsonStrings.Read(_source, ref _at, _syntax, _arena, out Text content);
        return _fault is null ? content : null;
    }

    private JsonNode? ReadWord()
    {
        int start = _at;
        JsonKind? kind = Take("null"u8) ? JsonKind.Null
            : Take("true"u8) ? JsonKind.True
            : Take("false"u8) ? JsonKind.False
            : IsLoose && (Take("NaN"u8) || Take("Infinity"u8) || Take("-Infinity"u8)) ? JsonKind.Real
            : null;
        return kind is null ? null : new JsonNode(kind.Value, _source[start.._at]);
    }

    private JsonNode? ReadNumber()
    {
        int start = _at;
        _at += Next == '-' ? 1 : 0;
        bool hasLeadingZero = Next == '0';
        int digits = SkipDigits();
        if (digits == 0)
        {
            return Fail("a value is missing");
        }

        bool isWellFormed = !hasLeadingZero || digits == 1;
        int wholeEnd = _at;
        if (Next == '.')
        {
            _at++;
            isWellFormed &= SkipDigits() > 0;
        }

        if (Next is 'e' or 'E')
        {
            _at++;
            _at += Next is '+' or '-' ? 1 : 0;
            isWellFormed &= SkipDigits() > 0;
        }

        var number = new JsonNode(_at == wholeEnd ? JsonKind.Integer : JsonKind.Real, _source[start.._at]);
        return _syntax != JsonSyntax.Strict || (isWellFormed && IsInRange(number))
            ? number
            : Fail(isWellFormed ? "a number is too large" : "a number is miswritten");
    }

    private static bool IsInRange(JsonNode number) =>
        number.Kind == JsonKind.Integer ? Value.TryParseDecimal(number.Text.Span, out _) : double.IsFinite(number.Real);

    private int SkipDigits()
    {
        int start = _at;
        while (Next is >= '0' and <= '9')
        {
            _at++;
        }

        return _at - start;
    }

    /// <summary>Gives the byte after it, or -1 at the end.</summary>
    private int SkipSpace()
    {
        while (true)
        {
            ReadOnlySpan<byte> rest = _bytes[_at..].TrimStart(" \t\r\n"u8);
            _at = _bytes.Length - rest.Length;
            if (!IsLoose || rest is not [(byte)'/', (byte)'*' or (byte)'/', ..])
            {
                return Next;
            }

            ReadOnlySpan<byte> closing = rest[1] == '*' ? "*/"u8 : "\n"u8;
            _at = rest[2..].IndexOf(closing) is >= 0 and var length ? _at + 2 + length + closing.Length : _bytes.Length;
        }
    }

    private bool Take(char mark)
    {
        bool isThere = SkipSpace() == mark;
        _at += isThere ? 1 : 0;
        return isThere;
    }

    private bool Take(ReadOnlySpan<byte> word)
    {
        ReadOnlySpan<byte> found = _bytes.Slice(_at, Math.Min(word.Length, _bytes.Length - _at));
        bool isThere = IsLoose ? AsciiText.EqualsIgnoreCase(found, word) : found.SequenceEqual(word);
        _at += isThere ? word.Length : 0;
        return isThere;
    }

    private JsonNode? Fail(string fault)
    {
        _fault = fault;
        return null;
    }
}
