using Tandem.Data;
using Tandem.Patterns;
using Tandem.Patterns.Syntax;
using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Dialplan;

/// <summary>A rule's <c>repl_exp</c>: text with groups and variables in it.</summary>
internal sealed class Replacement
{
    private const byte End = 0;

    private readonly (ReplacementPart Part, Format? Format)[] _parts;

    /// <exception cref="RowException">It is broken.</exception>
    public Replacement(Text source, Scope scope)
    {
        Source = source;

        // A last backslash stands for itself.
        bool endsInEscape = (source.Length - source.Span.TrimEnd((byte)'\\').Length) % 2 == 1;
        byte[] closed = [.. source.Span, .. endsInEscape ? @"\"u8 : [], End];
        try
        {
            _parts = [.. new ReplacementParser(closed, 0, End).Parse(out _).Select(part => (part, Bind(part, scope)))];
        }
        catch (Exception fault) when (fault is PatternException or ConfigException)
        {
            throw new RowException($"the replacement `{source}` is broken: {fault.Message}");
        }

        HighestGroup = _parts.Select(each => each.Part.Group).DefaultIfEmpty().Max();
    }

    public Text Source { get; }

    public int HighestGroup { get; }

    /// <summary>Without a run, a variable stays as it is written.</summary>
    public Text Expand(Run? run, Arena arena, Text input, ReadOnlySpan<Capture> groups)
    {
        TextBuilder output = arena.NewText();
        foreach ((ReplacementPart part, Format? format) in _parts)
        {
            if (part.Kind == ReplacementKind.Group)
            {
                Capture group = groups[part.Group];
                output.Append(group.IsMatched ? input[group.Start..group.End] : Text.Empty);
            }
            else if (part.Kind == ReplacementKind.RequestUri)
            {
                output.Append(run?.Target.Uri ?? Text.Empty);
            }
            else if (format is not null && run is not null)
            {
                Append(run, format.Parts, output);
            }
            else
            {
                output.Append(part.Text.Span, Origin.Service);
            }
        }

        return output.Finish();
    }

    private static Format? Bind(ReplacementPart part, Scope scope) => part.Kind == ReplacementKind.Format
        ? Format.Parse(new Text(part.Text.ToArray(), Origin.Service), scope).OrThrow()
        : null;

    // Here a null adds nothing, where a string of the script would spell it out.
    private static void Append(Run run, IReadOnlyList<Operand> operands, TextBuilder output)
    {
        for (int i = 0; i < operands.Count; i++)
        {
            output.AppendValue(operands[i].Evaluate(run));
        }
    }
}
