using System.Buffers;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;

namespace Tandem.Proxy.Checks;

/// <summary>Finds headers that are added without their line end.</summary>
internal sealed class LineEndCheck(Outline outline, DiagnosticBag diagnostics)
    : TextWalker<HeaderLinesAttribute>(outline)
{
    private static readonly SearchValues<char> AfterName = SearchValues.Create(":;,<=@\"\r\n");

    private HashSet<Call> Continued => field ??= FindContinued();

    protected override void Examine(Call call, int argument, Wording[] ways)
    {
        string?[] lastLines = [.. ways.Where(way => way.Pieces.Any(piece => piece.Text != "")).Select(OpenLine)];
        if (lastLines is not [{ } line, ..] || lastLines.Contains(null) || Continued.Contains(call))
        {
            return;
        }

        string help = line.EndsWith(@"\n", StringComparison.Ordinal)
            ? @"in single quotes `\r\n` is four characters; use double quotes"
            : @"end the text with `\r\n`, or what follows it may join this line";
        diagnostics.Warning(
            CheckCodes.MissingLineEnd,
            $"{call.Name} adds a header without a line end",
            call.Syntax.Span,
            help: help);
    }

    /// <summary>What the script wrote of the last line; null if that line is, or may be, ended.</summary>
    private static string? OpenLine(Wording way)
    {
        Piece last = way.Pieces.Last(piece => piece.Text != "");
        string written = string.Concat(way.Pieces.Select(piece => piece.Text ?? (piece.MayEndLine ? "\n" : "")));
        string line = written[(written.LastIndexOf('\n') + 1)..];
        bool isOpen = last.Text is null ? line.Contains(':') : line != "";
        return isOpen ? line : null;
    }

    private static bool StartsHeader(IReadOnlyList<FormatPart> parts)
    {
        string shape = string.Concat(parts.Select(part => part.Text ?? "x"));
        int end = shape.AsSpan().IndexOfAny(AfterName);
        return end > 0 && shape[end] == ':' && shape[..end] is not ("sip" or "sips" or "tel") && shape[0] != ' ';
    }

    // A script may write one header in several calls.
    private HashSet<Call> FindContinued()
    {
        var continued = new HashSet<Call>(ReferenceEqualityComparer.Instance);
        foreach (Route route in Outline.Scope.Bodies.Keys)
        {
            Dictionary<string, Call> previous = [];
            foreach (Call call in Outline.CallsIn(route))
            {
                foreach (HeaderLinesAttribute lines in call.Traits<HeaderLinesAttribute>())
                {
                    IReadOnlyList<FormatPart> parts = Outline.Parts(call, lines.Argument);
                    bool isRest = lines.Argument == 0 && parts.Any(part => part.Text is not null) && !StartsHeader(parts);
                    if (isRest && previous.TryGetValue(call.Name, out Call? begun))
                    {
                        continued.Add(begun);
                    }

                    previous[call.Name] = call;
                }
            }
        }

        return continued;
    }
}
