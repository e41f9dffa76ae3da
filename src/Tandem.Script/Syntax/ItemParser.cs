using System.Globalization;
using Tandem.Patterns;
using Tandem.Script.Diagnostics;
using Tandem.Script.Preprocessing;

namespace Tandem.Script.Syntax;

/// <summary>Parses the top level of a config: settings, module lines and routing blocks, in any order.</summary>
internal sealed class ItemParser(TokenCursor cursor)
{
    private static readonly string[] ItemKeywords =
    [
        "request_route", "route", "branch_route", "failure_route", "reply_route", "onreply_route", "onsend_route",
        "event_route", "loadmodule", "loadmodulex", "modparam", "modparamx", "loadpath", "mpath", "cfgengine",
        "flags", "avpflags",
    ];

    private readonly SettingParser _settings = new(cursor);
    private readonly List<ItemSyntax> _items = [];

    public static bool IsItemKeyword(string word) => ItemKeywords.Contains(word);

    /// <summary>True at a routing block's heading or a module line, which no statement can hold.</summary>
    public static bool IsAtHeading(TokenCursor cursor) =>
        (FindBlockKind(cursor.Current.Text) is not null && cursor.Peek(1).Text is "[" or "{")
        || (cursor.Current is { Text: "loadmodule" or "modparam", Span.Column: 1 } && cursor.Previous.Is("}"));

    public List<ItemSyntax> ParseItems()
    {
        while (!cursor.IsAtEnd)
        {
            int start = cursor.Position;
            try
            {
                ParseItem();
            }
            catch (SyntaxException)
            {
                SkipItem(start);
            }
        }

        return _items;
    }

    private static BlockKind? FindBlockKind(string word) => word switch
    {
        "request_route" => BlockKind.RequestRoute,
        "route" => BlockKind.Route,
        "branch_route" => BlockKind.BranchRoute,
        "failure_route" => BlockKind.FailureRoute,
        "reply_route" => BlockKind.ReplyRoute,
        "onreply_route" => BlockKind.OnReplyRoute,
        "onsend_route" => BlockKind.OnSendRoute,
        "event_route" => BlockKind.EventRoute,
        _ => null,
    };

    private void ParseItem()
    {
        Token first = cursor.Current;
        if (_settings.IsAtSetting)
        {
            _items.Add(_settings.Parse());
            return;
        }

        switch (first.Text)
        {
            case ";":
                cursor.Take();
                break;
            case "loadmodule" or "loadmodulex":
                _items.Add(ParseLoadModule());
                break;
            case "modparam" or "modparamx":
                _items.Add(ParseModParam());
                break;
            case "loadpath" or "mpath" or "cfgengine":
                cursor.Take();
                _items.Add(new SettingSyntax(first.Text, [_settings.ParseString("a string")], first.Span));
                break;
            case "flags" or "avpflags":
                ParseFlags();
                break;
            default:
                _items.Add(ParseRoute(FindBlockKind(first.Text) ?? throw UnknownItem()));
                break;
        }
    }

    private LoadModuleSyntax ParseLoadModule()
    {
        cursor.Take();
        Token opening = cursor.Current;
        bool hasParentheses = cursor.Accept("(");
        Atom path = _settings.ParseString("a module's name in quotes");
        Atom? options = null;
        if (hasParentheses)
        {
            options = cursor.Accept(",") ? _settings.ParseString("options in quotes") : null;
            cursor.ExpectClosing(opening, ")");
        }

        return new LoadModuleSyntax(path, options, path.Span);
    }

    private ModParamSyntax ParseModParam()
    {
        const string Form = "write `modparam(\"module\", \"parameter\", value)`";
        Token keyword = cursor.Take();
        Token opening = cursor.Expect("(", Form);
        Atom module = _settings.ParseString("a module's name in quotes");
        cursor.Expect(",", Form);
        Atom name = _settings.ParseString("a parameter's name in quotes");
        cursor.Expect(",", Form);
        bool expands = keyword.Text == "modparamx";
        Token first = cursor.Current;
        Atom value = expands && first.Kind == TokenKind.Variable
            ? new Atom(AtomKind.String, cursor.Take().Bytes, 0, first.Span)
            : _settings.ParseConstant();
        cursor.ExpectClosing(opening, ")");
        return new ModParamSyntax(module, name, value, expands, keyword.Span);
    }

    private void ParseFlags()
    {
        bool isAvpFlag = cursor.Take().Text == "avpflags";
        do
        {
            Token name = cursor.Expect(
                cursor.Current.Kind == TokenKind.String ? TokenKind.String : TokenKind.Word, "a flag's name");
            int? bit = cursor.Accept(":") ? NumberLiteral.ParseSmall(cursor) : null;
            _items.Add(new FlagSyntax(name.Value, bit, isAvpFlag, name.Span));
        }
        while (cursor.Accept(","));
    }

    private RouteSyntax ParseRoute(BlockKind kind)
    {
        Token keyword = cursor.Take();
        if (kind == BlockKind.Route && cursor.Is("("))
        {
            throw cursor.Expected(
                "`[` or `{`", "`route[NAME] { ... }` defines a route; `route(NAME);` runs it from another");
        }

        bool isMain = kind is BlockKind.RequestRoute or BlockKind.ReplyRoute;
        string name = kind == BlockKind.EventRoute || (cursor.Is("[") && !isMain) ? ParseRouteName() : "";
        SourceSpan span = cursor.SpanFrom(keyword);
        if (!cursor.Is("{"))
        {
            throw cursor.Expected("`{`", isMain && cursor.Is("[") ? $"`{keyword.Text}` takes no name" : null);
        }

        if (kind is BlockKind.Route or BlockKind.OnReplyRoute && name is "" or "0")
        {
            kind = kind == BlockKind.Route ? BlockKind.RequestRoute : BlockKind.ReplyRoute;
            name = "";
        }

        int start = cursor.Position;
        IReadOnlyList<Statement> body = new StatementParser(cursor).ParseBlock();
        return new RouteSyntax(kind, name, body, span) { Digest = cursor.DigestFrom(start) };
    }

    private string ParseRouteName()
    {
        Token opening = cursor.Expect("[");
        string name = cursor.Current.Kind switch
        {
            TokenKind.Digits => NumberLiteral.Parse(cursor).ToString(CultureInfo.InvariantCulture),
            TokenKind.Word or TokenKind.String => cursor.Take().Value,
            _ => throw cursor.Expected("a route's name", "a define without a value leaves nothing in its place"),
        };
        if (cursor.Current.Text is "-" or "." or ":")
        {
            throw cursor.Expected("`]`", "quote a name that holds more than letters, digits and `_`");
        }

        cursor.ExpectClosing(opening, "]");
        return name;
    }

    private SyntaxException UnknownItem()
    {
        Token token = cursor.Current;
        if (token.Is("}"))
        {
            return cursor.Fail(
                SyntaxCodes.UnknownItem, "this `}` closes nothing", token.Span, "outside any block",
                "remove it, or look above for a missing `{`");
        }

        if (token.Kind == TokenKind.Variable || Keywords.StartsStatement(token.Text))
        {
            return cursor.Fail(
                SyntaxCodes.UnknownItem, "a statement outside any routing block", token.Span, "not in a block",
                "move it into a route, or look above for a `}` too many");
        }

        if (token.Kind != TokenKind.Word)
        {
            return cursor.Expected("a setting or a routing block");
        }

        string? near = Suggestion.Nearest(token.Text, [.. ItemKeywords, "include_file", "import_file"]);
        string help = near is not null ? $"did you mean `{near}`?"
            : DirectiveNames.All.Contains(token.Text) ? $"did you mean `#!{token.Text}`?"
            : cursor.Peek(1).Is("(") ? "a call belongs in a route; look above for a `}` too many"
            : $"a setting is written `{token.Text} = value`";
        return cursor.Fail(
            SyntaxCodes.UnknownItem, $"`{token.Text}` starts no setting or routing block", token.Span,
            "not expected here", help);
    }

    private void SkipItem(int start)
    {
        if (cursor.Position == start)
        {
            cursor.Take();
        }

        bool isInBlock = false;
        while (!cursor.IsAtEnd && !IsAtHeading(cursor) && (isInBlock || !IsAtFreshItem()))
        {
            Token skipped = cursor.Take();
            isInBlock = skipped.Is("{") || (isInBlock && !(skipped.Is("}") && skipped.Span.Column == 1));
        }
    }

    private bool IsAtFreshItem() =>
        cursor.Current.Gap == Gap.Line
        && (_settings.IsAtSetting || (IsItemKeyword(cursor.Current.Text) && !cursor.Is("route")));
}
