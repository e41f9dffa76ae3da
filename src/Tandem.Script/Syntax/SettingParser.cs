using System.Globalization;
using System.Text;
using Tandem.Script.Diagnostics;
using Tandem.Script.Preprocessing;

namespace Tandem.Script.Syntax;

/// <summary>Parses core and custom parameters, and the values that they and <c>modparam</c> take.</summary>
internal sealed class SettingParser(TokenCursor cursor)
{
    /// <summary>True at <c>name =</c>, <c>group.name =</c> or <c>name[key]</c> followed by either.</summary>
    public bool IsAtSetting
    {
        get
        {
            int next = cursor.Peek(1).Is("[") && cursor.Peek(3).Is("]") ? 4 : 1;
            next += cursor.Peek(next).Is(".") && cursor.Peek(next + 1).Kind == TokenKind.Word ? 2 : 0;
            return cursor.Current.Kind == TokenKind.Word && cursor.Peek(next).Is("=");
        }
    }

    /// <summary>Call only when <see cref="IsAtSetting"/>.</summary>
    public ItemSyntax Parse()
    {
        Token first = cursor.Take();
        if (cursor.Is(".") || cursor.Peek(3).Is(".") && cursor.Is("["))
        {
            return ParseCustom(first);
        }

        var values = new List<Atom>();
        if (cursor.Accept("["))
        {
            Token key = cursor.Take();
            values.Add(new Atom(AtomKind.Bare, Encoding.UTF8.GetBytes(key.Value), 0, key.Span));
            cursor.Expect("]");
        }

        cursor.Expect("=");
        if (cursor.Is("{"))
        {
            ParseAttributes(values);
            return new SettingSyntax(first.Text, values, first.Span);
        }

        do
        {
            values.Add(ParseValue());
        }
        while (HasAnotherValue(first.Text));

        return new SettingSyntax(first.Text, values, first.Span);
    }

    public Atom ParseString(string what)
    {
        string? help = cursor.Current.Kind == TokenKind.Word
            ? $"quote it, or check that `{cursor.Current.Text}` is defined before this line"
            : null;
        Token token = cursor.Expect(TokenKind.String, what, help);
        return new Atom(AtomKind.String, token.Bytes, 0, token.Span);
    }

    /// <summary>A string, a number, or a word for 1 or 0.</summary>
    public Atom ParseConstant()
    {
        Token first = cursor.Current;
        long number;
        if (cursor.Accept("-"))
        {
            number = -NumberLiteral.Parse(cursor);
        }
        else if (first.Kind == TokenKind.Digits)
        {
            number = NumberLiteral.Parse(cursor);
        }
        else if (Keywords.Boolean(first.Text) is { } truth)
        {
            number = truth;
            cursor.Take();
        }
        else
        {
            return ParseString("a string or a number");
        }

        byte[] text = Encoding.ASCII.GetBytes(number.ToString(CultureInfo.InvariantCulture));
        return new Atom(AtomKind.Number, text, number, cursor.SpanFrom(first));
    }

    private ItemSyntax ParseCustom(Token group)
    {
        int? groupId = null;
        if (cursor.Accept("["))
        {
            groupId = NumberLiteral.ParseSmall(cursor);
            cursor.Expect("]");
        }

        cursor.Expect(".");
        string name = cursor.Take().Text;
        SourceSpan span = cursor.SpanFrom(group);
        cursor.Expect("=");
        Atom value = ParseConstant();

        // The one group of core parameters that is written like a custom one.
        if (group.Text == "kemi" && groupId is null)
        {
            return new SettingSyntax($"kemi.{name}", [value], span);
        }

        string? description = null;
        if (cursor.Current.Text is "desc" or "descr" or "description" && !IsAtSetting)
        {
            cursor.Take();
            description = cursor.Expect(TokenKind.String, "a description").Value;
        }

        return new CustomParameterSyntax(group.Text, groupId, name, value, description, span);
    }

    private void ParseAttributes(List<Atom> values)
    {
        Token opening = cursor.Take();
        while (cursor.Current.Kind == TokenKind.Word && !ItemParser.IsAtHeading(cursor))
        {
            Token key = cursor.Take();
            values.Add(new Atom(AtomKind.Bare, Encoding.ASCII.GetBytes(key.Text), 0, key.Span));
            cursor.Expect("=");
            values.Add(ParseValue());
            while (cursor.Is(";"))
            {
                cursor.Take();
            }
        }

        cursor.ExpectClosing(opening, "}");
    }

    // Only lists of sockets and hosts go on over a line end, which keeps a misspelt item out of a setting.
    private bool HasAnotherValue(string setting)
    {
        Token next = cursor.Current;
        if (!AddressParser.IsSettingPart(next) || IsAtSetting || ItemParser.IsItemKeyword(next.Text))
        {
            return false;
        }

        bool startsItem = next.Text is not ("advertise" or "name")
            && (cursor.Peek(1).Kind == TokenKind.String || cursor.Peek(1).Text is "(" or "[" or "{");
        return next.Gap != Gap.Line || (setting is "listen" or "alias" or "domain" && !startsItem);
    }

    private Atom ParseValue()
    {
        Token first = cursor.Current;
        if (first.Gap == Gap.Line && (IsAtSetting || ItemParser.IsItemKeyword(first.Text) || cursor.IsAtEnd))
        {
            throw cursor.Fail(
                SyntaxCodes.UnexpectedToken, "this setting has no value", cursor.SpanAfterPrevious(),
                "expected a value", "if a define stands here, give it a value");
        }

        int length = first.Is("-") && cursor.Peek(1).Kind == TokenKind.Digits ? 2 : 1;
        bool isConstant = length == 2
            || first.Kind is TokenKind.String or TokenKind.Digits
            || Keywords.Boolean(first.Text) is not null;
        if (isConstant && !AddressParser.ContinuesSettingValue(cursor, length))
        {
            return ParseConstant();
        }

        byte[] text = Encoding.UTF8.GetBytes(AddressParser.ParseSettingValue(cursor));
        return new Atom(AtomKind.Bare, text, 0, cursor.SpanFrom(first));
    }
}
