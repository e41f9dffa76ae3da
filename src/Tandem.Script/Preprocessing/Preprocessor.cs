using System.Text;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Script.Preprocessing;

/// <summary>
/// Turns a config into the tokens that the parser sees: directives done, defines replaced, strings joined.
/// </summary>
internal sealed class Preprocessor
{
    private readonly List<Token> _tokens = [];
    private readonly List<Token> _stringParts = [];
    private readonly DiagnosticBag _diagnostics;
    private readonly Lexer _lexer;
    private readonly SourceStack _sources;
    private readonly DefineTable _defines;
    private readonly ConditionalStack _conditionals;
    private readonly LoadTimeVariables _variables;
    private readonly SubstitutionList _substitutions;
    private readonly DirectiveReader _directives;
    private readonly Action<ReadOnlySpan<byte>>? _print;
    private bool _isInSelect;

    public Preprocessor(ReadOptions options, DiagnosticBag diagnostics)
    {
        _diagnostics = diagnostics;
        _print = options.Print;
        _lexer = new Lexer(diagnostics);
        _sources = new SourceStack(options.ReadFile, diagnostics);
        _defines = new DefineTable(diagnostics);
        _conditionals = new ConditionalStack(diagnostics);
        _variables = new LoadTimeVariables(_defines, options);
        _substitutions = new SubstitutionList(_sources, _defines, _variables, diagnostics);
        _directives = new DirectiveReader(
            _sources, _defines, _conditionals, _substitutions, options.GetEnvironment, diagnostics);
        ApplyFlags(options);
    }

    public IReadOnlyDictionary<string, byte[]?> Defines => _defines.Values;

    /// <summary>The text that conditional directives left out.</summary>
    public List<ReadOnlyMemory<byte>> Skipped { get; } = [];

    /// <summary>True when a fault hid the end of the config, so that what is left open there is no fault.</summary>
    public bool IsCutShort => _sources.IsAbandoned || _conditionals.IsSkipping;

    public IReadOnlyList<Token> Run(string path)
    {
        _sources.OpenMain(path);
        while (_sources.Current is { } source)
        {
            Step(source);
            if (_tokens.Count + _stringParts.Count > ConfigLimits.Tokens)
            {
                _sources.ReportLimit($"the config has more than {ConfigLimits.Tokens} tokens", source.Span(1));
            }
            else if (_diagnostics.IsFull)
            {
                _sources.Abandon();
            }
        }

        FinishString();
        if (!_sources.IsAbandoned)
        {
            _conditionals.ReportUnclosed();
        }

        return _tokens;
    }

    private void ApplyFlags(ReadOptions options)
    {
        foreach (string define in options.Defines)
        {
            string[] parts = define.Split('=', 2);
            string name = parts[0].Trim();
            if (name.Length == 0)
            {
                _diagnostics.Error(
                    SyntaxCodes.MalformedDirective, $"`-A {define}` names no define", null,
                    help: "write `-A NAME` or `-A NAME=VALUE`");
                continue;
            }

            _defines.Add(name, parts.Length > 1 ? Encoding.UTF8.GetBytes(parts[1]) : null, null);
        }

        AddSubstitutions(options.Subst, SubstitutionKind.Plain);
        AddSubstitutions(options.SubstDef, SubstitutionKind.Define);
        AddSubstitutions(options.SubstDefs, SubstitutionKind.QuotedDefine);
    }

    private void AddSubstitutions(IReadOnlyList<string> rules, SubstitutionKind kind)
    {
        foreach (string rule in rules)
        {
            _substitutions.Add(Encoding.UTF8.GetBytes(rule), kind, null);
        }
    }

    private void Step(SourceText source)
    {
        ReadOnlySpan<byte> before = source.Rest;
        bool isPrinted = _print is not null && source.Define is null && !_conditionals.IsSkipping;
        Token? token = NextToken(source);
        ReadOnlySpan<byte> throughToken = before[..^source.Rest.Length];
        if (_conditionals.IsSkipping)
        {
            Skipped.Add(throughToken.ToArray());
        }

        Handle(token, source);
        if (isPrinted)
        {
            bool isDecided = token is not null && IsDirective(token) && DirectiveNames.ChoosesText(token.Text);
            int lineStart = throughToken.LastIndexOf((byte)'\n') + 1;
            _print!(isDecided ? throughToken[..lineStart] : before[..^source.Rest.Length]);
        }
    }

    private static bool IsDirective(Token token) =>
        token.Kind == TokenKind.Directive || token.Is("include_file") || token.Is("import_file");

    private void Handle(Token? token, SourceText source)
    {
        if (token is null)
        {
            _sources.Close();
            _lexer.KeepGap(source.Define is null ? Gap.Line : Gap.None);
        }
        else if (IsDirective(token))
        {
            FinishString();
            _directives.Run(token, source);
            _lexer.KeepGap(Gap.Line);
        }
        else if (IsDefineUse(token, source, out byte[]? text))
        {
            Expand(token, text);
        }
        else
        {
            Emit(_sources.UsedDefine is { } define ? token with { Define = define } : token);
        }
    }

    private Token? NextToken(SourceText source)
    {
        if (_conditionals.IsSkipping)
        {
            return _lexer.NextSkipped(source);
        }

        bool isAtEventName = _stringParts.Count == 0
            && _tokens is [.., { Text: "event_route" }, { Text: "[" }];
        return (isAtEventName ? _lexer.NextEventName(source) : null) ?? _lexer.Next(source);
    }

    private bool IsDefineUse(Token token, SourceText source, out byte[]? text)
    {
        text = null;
        if (token.Kind != TokenKind.Word || !_defines.Values.TryGetValue(token.Text, out text))
        {
            return false;
        }

        // Kamailio reserves its parameters' names, so `#!define debug` leaves `debug=3` alone.
        bool isSettingName = token.Gap == Gap.Line
            && source.Rest.TrimStart(" \t"u8) is [(byte)'=', not ((byte)'=' or (byte)'~'), ..]
            && (text is null || text[0] is (byte)'"' or (>= (byte)'0' and <= (byte)'9'));
        bool isSelectName = _isInSelect && _tokens[^1].Text is "@" or ".";
        return !isSettingName && !isSelectName && !Keywords.IsReserved(token.Text);
    }

    private void Expand(Token name, byte[]? text)
    {
        if (text is null || _sources.TryOpenDefine(name.Text, text, name.Span))
        {
            _lexer.KeepGap(name.Gap);
        }
        else
        {
            Emit(name with { Kind = TokenKind.Invalid });
        }
    }

    private void Emit(Token token)
    {
        if (token.Kind == TokenKind.String)
        {
            _stringParts.Add(token);
            return;
        }

        FinishString();
        bool fitsSelect = token.Kind is TokenKind.Word or TokenKind.Digits || token.Text is "." or "[" or "]" or "-";
        _isInSelect = token.Is("@") || (_isInSelect && fitsSelect);

        // Kamailio's rules reach into variables as well as strings.
        bool isVariable = token.Kind == TokenKind.Variable;
        _tokens.Add(isVariable ? token with { Bytes = _substitutions.Apply(token.Bytes, token.Span) } : token);
    }

    // Neighbours are joined before the rules apply, so a rule can match across the join.
    private void FinishString()
    {
        if (_stringParts.Count == 0)
        {
            return;
        }

        var joined = new List<byte>();
        foreach (Token part in _stringParts)
        {
            joined.AddRange(part.Bytes);
        }

        Token first = _stringParts[0];
        _stringParts.Clear();
        byte[] value = _substitutions.Apply([.. joined], first.Span);
        _tokens.Add(first with { Bytes = NoteModule(value, first.Span) });
    }

    // If the string names a module to load, defines MOD_name, and gives it with the variables of loadmodulex expanded.
    private byte[] NoteModule(byte[] path, SourceSpan place)
    {
        int keyword = _tokens is [.., { Text: "(" }] ? _tokens.Count - 2 : _tokens.Count - 1;
        if (keyword < 0 || _tokens[keyword].Text is not ("loadmodule" or "loadmodulex"))
        {
            return path;
        }

        if (_tokens[keyword].Text == "loadmodulex" && _variables.TryExpand(path, out byte[]? expanded, out _))
        {
            // A quoted define keeps its quotes in $def.
            path = [.. expanded.Where(letter => letter != '"')];
        }

        _defines.TryAdd("MOD_" + Path.GetFileNameWithoutExtension(Encoding.UTF8.GetString(path)), null, place);
        return path;
    }
}
