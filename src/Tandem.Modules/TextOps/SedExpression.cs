using Tandem.Patterns;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.TextOps;

/// <summary><c>/pattern/replacement/flags</c>, with the variables of its replacement bound.</summary>
/// <param name="formats">For each part of the replacement, its format if it has variables.</param>
internal sealed class SedExpression(Substitution substitution, Format?[] formats, Origin origin)
    : IArgument<SedExpression>
{
    public static Parsed<SedExpression> Parse(Text text, Scope scope)
    {
        if (!HeaderGuard.IsSafe(text))
        {
            return new Refusal("a substitution cannot hold a line end from a message");
        }

        if (!Substitution.TryParse(text.Span, out Substitution? substitution, out string? error))
        {
            return new Refusal($"`{text}` is not a valid substitution: {error}");
        }

        var formats = new Format?[substitution.Parts.Length];
        for (int i = 0; i < formats.Length; i++)
        {
            // Only what the script wrote may name a variable.
            if (substitution.Parts[i].Kind == ReplacementKind.Format && text.Origin == Origin.Script)
            {
                var written = new Text(substitution.Parts[i].Text.ToArray());
                if (!Format.Parse(written, scope).TryGet(out formats[i], out Refusal? refusal))
                {
                    return refusal;
                }
            }
        }

        return new SedExpression(substitution, formats, text.Origin);
    }

    /// <summary>The input with its matches replaced. Each piece keeps its origin.</summary>
    public Text Apply(Run run, Text input)
    {
        TextBuilder output = run.Arena.NewText();
        int copied = 0;
        foreach (SubstitutionMatch match in substitution.Matches(input.Span))
        {
            output.Append(input[copied..match[0].Start]);
            AppendReplacement(run, input, match, output);
            copied = match[0].End;
        }

        return output.Append(input[copied..]).Finish();
    }

    public bool Matches(Text input) => substitution.Pattern.IsMatch(input.Span);

    /// <summary>Replaces the matches in a part of the message. True if any was.</summary>
    public bool Edit(Run run, Extent within)
    {
        Text input = run.TextOf(within);
        bool isEdited = false;
        foreach (SubstitutionMatch match in substitution.Matches(input.Span))
        {
            var place = new Extent(within.Start + match[0].Start, match[0].Length);
            if (place.Start >= run.Message.HeadersEnd || AdmitsVariables(run))
            {
                TextBuilder replacement = run.Arena.NewText();
                AppendReplacement(run, input, match, replacement);
                run.Edits.Replace(place, replacement.Finish().Span);
                isEdited = true;
            }
        }

        return isEdited;
    }

    // A line end that a back-reference copies was in the headers already; one in a variable may not go there.
    private bool AdmitsVariables(Run run) =>
        Array.TrueForAll(formats, format => format is null || HeaderGuard.Admits(run, format.EvaluateText(run)));

    private void AppendReplacement(Run run, Text input, in SubstitutionMatch match, TextBuilder output)
    {
        for (int i = 0; i < formats.Length; i++)
        {
            ReplacementPart part = substitution.Parts[i];
            if (formats[i] is { } format)
            {
                output.AppendValue(format.Evaluate(run));
            }
            else if (part.Kind == ReplacementKind.Group)
            {
                Capture group = match[part.Group];
                output.Append(group.IsMatched ? input[group.Start..group.End] : Text.Empty);
            }
            else if (part.Kind == ReplacementKind.RequestUri)
            {
                output.Append(run.Target.Uri);
            }
            else
            {
                output.Append(part.Text.Span, origin);
            }
        }
    }
}
