using System.Text;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Preprocessing;

/// <summary>Reads what follows a directive's name, and carries it out.</summary>
internal sealed class DirectiveReader(
    SourceStack sources,
    DefineTable defines,
    ConditionalStack conditionals,
    SubstitutionList substitutions,
    Func<string, string?> getEnvironment,
    DiagnosticBag diagnostics)
{
    public void Run(Token directive, SourceText source)
    {
        source.SkipBlanks();
        switch (directive.Text)
        {
            case "ifdef" or "ifndef" or "ifexp":
                conditionals.Open(directive, !conditionals.IsSkipping && Holds(directive, source));
                break;
            case "else":
                conditionals.Else(directive);
                break;
            case "endif":
                conditionals.Close(directive);
                break;
            case var _ when conditionals.IsSkipping:
                break;
            case "define" or "def" or "trydef" or "trydefine" or "redefine" or "redef":
                Define(directive, source);
                break;
            case "defexp" or "defexps":
                DefineFromExpression(directive, source);
                break;
            case "defenv" or "defenvs" or "trydefenv" or "trydefenvs":
                DefineFromEnvironment(directive, source);
                break;
            case "subst" or "substdef" or "substdefs":
                AddSubstitution(directive, source);
                break;
            case "include_file" or "import_file":
                Include(directive, source);
                break;
            default:
                ReadModeMarker(directive, source);
                break;
        }
    }

    private bool Holds(Token directive, SourceText source)
    {
        if (directive.Text == "ifexp")
        {
            return Evaluate(directive, source)?.IsTrue ?? false;
        }

        return ReadName(directive, source) is { } name
            && defines.Values.ContainsKey(name.Text) == (directive.Text == "ifdef");
    }

    private void Define(Token directive, SourceText source)
    {
        if (ReadName(directive, source) is not { } name)
        {
            return;
        }

        byte[] value = source.ReadContinuedLine();
        switch (directive.Text)
        {
            case "trydef" or "trydefine":
                defines.TryAdd(name.Text, value, name.Span);
                break;
            case "redefine" or "redef":
                defines.Set(name.Text, value, name.Span);
                break;
            default:
                defines.Add(name.Text, value, name.Span);
                break;
        }
    }

    private void DefineFromExpression(Token directive, SourceText source)
    {
        if (ReadName(directive, source) is not { } name)
        {
            return;
        }

        byte[] value = Encoding.Latin1.GetBytes(Evaluate(directive, source)?.Text ?? "0");
        sources.Charge(value.Length, name.Span);
        defines.Add(name.Text, directive.Text == "defexps" ? DefineTable.Quote(value) : value, name.Span);
    }

    private void DefineFromEnvironment(Token directive, SourceText source)
    {
        Token? name = ReadName(directive, source);
        Token? variable = name;
        source.SkipBlanks();
        if (source.Peek() == '=')
        {
            source.Advance(1);
            source.SkipBlanks();
            variable = ReadName(directive, source);
        }

        if (name is null || variable is null)
        {
            return;
        }

        string? text = getEnvironment(variable.Text);
        if (text is null && directive.Text is "trydefenv" or "trydefenvs")
        {
            return;
        }

        if (text is null)
        {
            diagnostics.Error(
                SyntaxCodes.MissingEnvironment, $"the environment variable {variable.Text} is not set", variable.Span,
                "not set", $"set it, or use `#!try{directive.Text}` and give a default with `#!trydef`");
        }

        // After that fault the name still gets a value, so that its uses raise no others.
        byte[] value = Encoding.UTF8.GetBytes(text ?? "0");
        defines.Add(name.Text, directive.Text.EndsWith('s') ? DefineTable.Quote(value) : value, name.Span);
    }

    private void AddSubstitution(Token directive, SourceText source)
    {
        if (ReadString(directive, source, "\"/pattern/replacement/flags\"") is not { } rule)
        {
            return;
        }

        SubstitutionKind kind = directive.Text switch
        {
            "substdef" => SubstitutionKind.Define,
            "substdefs" => SubstitutionKind.QuotedDefine,
            _ => SubstitutionKind.Plain,
        };
        substitutions.Add(rule.Bytes, kind, rule.Span);
    }

    private void Include(Token directive, SourceText source)
    {
        if (ReadString(directive, source, "\"file.cfg\"") is { } path && !sources.IsAbandoned)
        {
            sources.OpenInclude(path.Value, path.Span, isOptional: directive.Text == "import_file");
        }
    }

    private void ReadModeMarker(Token directive, SourceText source)
    {
        source.SkipLine();
        if (directive.Text == "SER")
        {
            diagnostics.Warning(
                SyntaxCodes.SerMode, "SER's compatibility mode is not available", directive.Span,
                "read as `#!KAMAILIO`", "functions and parameters behave as Kamailio's manuals say");
        }
    }

    private DirectiveValue? Evaluate(Token directive, SourceText source)
    {
        source.SkipBlanks();
        SourceSpan span = source.Span(source.RestOfLine.Length);
        byte[] text = source.ReadContinuedLine();
        if (!DirectiveExpression.TryEvaluate(text, defines, out DirectiveValue? value, out string? fault))
        {
            diagnostics.Error(
                SyntaxCodes.BadDirectiveExpression, $"cannot evaluate this `#!{directive.Text}`", span, fault);
        }

        return value;
    }

    private Token? ReadName(Token directive, SourceText source)
    {
        SourceSpan span = source.Span(SourceText.MeasureWord(source.Rest));
        string name = source.ReadWord();
        if (name.Length > 0 && source.Peek() != '-')
        {
            return new Token(TokenKind.Word, name, span, Gap.Space);
        }

        diagnostics.Error(
            SyntaxCodes.MalformedDirective, $"`#!{directive.Text}` needs a name", source.Span(1),
            name.Length > 0 ? "not allowed in a name" : "expected a name", "a name is letters, digits and `_`");
        source.SkipLine();
        return null;
    }

    // Earlier rules apply to a directive's string as to any other.
    private Token? ReadString(Token directive, SourceText source, string example)
    {
        var parts = new List<byte>();
        SourceSpan? span = null;
        while (ReadLiteral(source) is { } literal)
        {
            span ??= literal.Span;
            parts.AddRange(literal.Bytes);
            source.SkipBlanks();
        }

        if (span is { } place)
        {
            return new Token(TokenKind.String, "", place, Gap.Space) { Bytes = substitutions.Apply([.. parts], place) };
        }

        diagnostics.Error(
            SyntaxCodes.MalformedDirective, $"`{directive.Text}` needs a quoted string", source.Span(1),
            "expected a string, closed on this line", $"write `#!{directive.Text} {example}`");
        source.SkipLine();
        return null;
    }

    // A quoted string, or a define that is one.
    private Token? ReadLiteral(SourceText source)
    {
        int written = SourceText.MeasureWord(source.Rest);
        ReadOnlySpan<byte> text = written == 0
            ? source.Rest
            : defines.Values.GetValueOrDefault(Encoding.ASCII.GetString(source.Rest[..written]));
        int length = text is [(byte)'"' or (byte)'\'', ..] ? StringLiteral.Measure(text) : 0;
        if (length == 0 || text[..length].Contains((byte)'\n'))
        {
            return null;
        }

        written = written == 0 ? length : written;
        SourceSpan span = source.Span(written);
        source.Advance(written);
        sources.Charge(length, span);
        return sources.IsAbandoned
            ? null
            : new Token(TokenKind.String, "", span, Gap.Space) { Bytes = StringLiteral.Decode(text[..length]) };
    }
}
