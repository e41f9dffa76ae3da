using System.Buffers;
using Tandem.Modules.Xlog;
using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Xprint;

/// <summary>Reads one of SER's formats. Whatever came from a message stays text.</summary>
internal sealed class PercentParser(Scope scope, Dialect dialect)
{
    private const string Word = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    private const string PercentHelp = "write `%%` for a percent sign";

    private static readonly SearchValues<byte> InSelectStep = SearchValues.Create(Text.From(Word).Span);
    private static readonly SearchValues<byte> InAttributeName = SearchValues.Create(Text.From(Word + "-").Span);
    private static readonly Constant Nothing = new(Text.Empty);
    private static readonly Constant Null = new(Text.From("<null>"));

    private readonly List<Operand> _parts = [];
    private bool _isColored;

    private bool IsEdit => dialect is Dialect.Edit or Dialect.EditWithVariables;

    public Parsed<Format> Parse(Text text)
    {
        int literal = 0;
        int at = 0;
        while (text.Span[at..].IndexOfAny("%$"u8) is >= 0 and int distance)
        {
            at += distance;
            if (text.PieceAt(at).Origin == Origin.Message || ReadPiece(text[at..]) is not { } piece)
            {
                at++;
                continue;
            }

            if (!piece.Part.TryGet(out Operand? part, out Refusal? refusal))
            {
                return refusal;
            }

            AddLiteral(text[literal..at]);
            _parts.Add(part);
            literal = at += piece.Length;
        }

        AddLiteral(text[literal..]);
        AddLiteral(_isColored ? Text.From("\e[0m") : Text.Empty);
        return new Format([.. _parts]);
    }

    /// <summary>Takes with a name the <c>%</c> and space that may end it.</summary>
    private static Piece Named(Parsed<Operand> part, Text text, int end) =>
        new(part, text.Span[end..].StartsWith("% "u8) ? end + 2 : end);

    private static Piece Enclosed(Text text, char closing, Func<Text, Parsed<Operand>> bind) =>
        text.Span.IndexOf((byte)closing) is >= 0 and var end
            ? new Piece(bind(text[2..end]), end + 1)
            : new Piece(new Refusal($"`{text[..2]}` lacks a closing `{closing}`", PercentHelp), 0);

    /// <summary>The end of the square brackets that open at an offset, or that offset if none do.</summary>
    private static int SkipIndex(ReadOnlySpan<byte> text, int at) =>
        AsciiText.IsAt(text, at, '[') && text[at..].IndexOf((byte)']') is >= 0 and var close ? at + close + 1 : at;

    private void AddLiteral(Text literal)
    {
        if (!literal.IsEmpty)
        {
            _parts.Add(new Constant(literal.Keep()));
        }
    }

    /// <summary>Null if the first byte stands for itself.</summary>
    private Piece? ReadPiece(Text text)
    {
        if (text.Span[0] == '$')
        {
            return ReadVariable(text);
        }

        Piece? piece = ReadSpecifier(text);
        if (!IsEdit)
        {
            return piece ?? ReadStray(text);
        }

        // Kamailio loads any % in these arguments, as text.
        return piece?.Part.Refusal is { } fault && scope.Tolerate(fault) ? null : piece;
    }

    private Piece? ReadSpecifier(Text text) => text.Length < 2 ? null : (char)text.Span[1] switch
    {
        '%' => new Piece(new Constant(text[..1].Keep()), 2),
        '|' => new Piece(Nothing, 2),
        ' ' when !IsEdit => new Piece(Nothing, 2),
        '{' => Enclosed(text, '}', HeaderSpecifier.Parse),
        '<' => Enclosed(text, '>', BindAttribute),
        '$' => ReadAttribute(text),
        '@' => ReadSelect(text),
        'C' => ReadColor(text),
        _ => ReadLetters(text),
    };

    // Kamailio drops as many bytes as it has looked at (unknown-percent.flow).
    private Piece ReadStray(Text text)
    {
        if (text.Span is [_, (byte)'$' or (byte)'@' or (byte)'C', ..])
        {
            return new Piece(new Refusal($"`{text[..2]}` lacks a name or its two colours", PercentHelp), 0);
        }

        int length = Math.Min(text.Length, text.Length > 1 && Specifiers.IsInitial(text.Span[1]) ? 3 : 2);
        scope.Warn?.Invoke(new Refusal($"`{text[..length]}` is no specifier, and prints as <null>", PercentHelp));
        return new Piece(Null, length);
    }

    private Piece? ReadLetters(Text text)
    {
        Network network = scope.Modules.Require<Server>().Network;
        return text.Length > 2 && Specifiers.Find(text[1..3].ToString(), network) is { } part
            ? new Piece(part, 3)
            : null;
    }

    private Piece? ReadVariable(Text text)
    {
        bool isSelectInLog = dialect == Dialect.Log && text.Span.StartsWith("$sel("u8);
        if (dialect != Dialect.EditWithVariables && !isSelectInLog)
        {
            return null;
        }

        if (text.Span.StartsWith("$$"u8))
        {
            return new Piece(new Constant(text[..1].Keep()), 2);
        }

        if (!VariableParser.StartsVariable(text.Span))
        {
            return null;
        }

        if (VariableParser.Parse(text, scope, out int length).TryGet(out Variable? variable, out Refusal? refusal))
        {
            return new Piece(variable, length);
        }

        return isSelectInLog && scope.Tolerate(refusal) ? null : new Piece(refusal, 0);
    }

    private Piece? ReadAttribute(Text text)
    {
        int end = AsciiText.Skip(text.Span, 2, InAttributeName);
        if (AsciiText.IsAt(text.Span, end, '.') && AvpName.WithPrefix(text[2..(end + 1)].ToString()) is not null)
        {
            end = AsciiText.Skip(text.Span, end + 1, InAttributeName);
        }

        // In "%$first-%$second." neither the hyphen nor the dot belongs to a name.
        end = text.Span[..end].TrimEnd("-."u8).Length;
        if (end == 2)
        {
            return null;
        }

        int close = SkipIndex(text.Span, end);
        end = close > end && Value.TryParseNumber(text.Span[(end + 1)..(close - 1)], out _) ? close : end;
        return Named(BindAttribute(text[1..end]), text, end);
    }

    private Parsed<Operand> BindAttribute(Text name) =>
        AttributeReference.Parse(name, scope).TryGet(out AttributeReference attribute, out Refusal? refusal)
            ? new ComputedVariable(machine => attribute.ReadSole((Run)machine))
            : refusal;

    private Piece? ReadSelect(Text text)
    {
        ReadOnlySpan<byte> bytes = text.Span;
        int end = AsciiText.Skip(bytes, 2, InSelectStep);
        if (end == 2)
        {
            return null;
        }

        for (int before = 0; before < end;)
        {
            before = end;
            bool isStep = bytes[end..] is [(byte)'.', var next, ..] && InSelectStep.Contains(next);
            end = isStep ? AsciiText.Skip(bytes, end + 1, InSelectStep) : SkipIndex(bytes, end);
        }

        return Named(BindSelect(text[2..end].Keep()), text, end);
    }

    private Parsed<Operand> BindSelect(Text path)
    {
        if (!scope.Names.BindSelect(path, scope).TryGet(out Operand? select, out Refusal? refusal))
        {
            return refusal;
        }

        // Kamailio prints a select that finds nothing as nothing, but a missing header as <null> (missing-values.flow).
        // In an edit, where it has no formats, whatever is missing prints alike.
        return dialect is Dialect.Edit or Dialect.EditWithVariables
            || AsciiText.StartsWithIgnoreCase(path.Span, "msg.header"u8)
            ? select
            : new ComputedVariable(machine => select.EvaluateText(machine));
    }

    private Piece? ReadColor(Text text)
    {
        if (text.Length < 4 || !XlogColors.Sequence(text[2..4].ToString()).TryGet(out string? sequence, out _))
        {
            return null;
        }

        _isColored = true;
        return new Piece(new Constant(Text.From(sequence)), 4);
    }

    /// <summary>What a stretch of the format stands for, and its length.</summary>
    private sealed record Piece(Parsed<Operand> Part, int Length);
}
