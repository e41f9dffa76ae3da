using Tandem.Patterns;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.TextOps;

/// <summary><c>/pattern/replacement/flags</c>, with the variables of its replacement bound.</summary>
/// <param name="formats">For each part of the replacement, its format if it has variables.</param>
/// <param name="origin">That of the replacement's own text.</param>
/// <param name="lineEndOrigin">That of the line ends in it, written as such or as escapes.</param>
internal sealed class SedExpression(Substitution substitution, Format?[] formats, Origin origin, Origin lineEndOrigin)
    : IArgument<SedExpression>
{
    public static Parsed<SedExpression> Parse(Text text, Scope scope)
    {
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

        return new SedExpression(substitution, formats, text.Origin, OriginOfLineEnds(text));
    }

    /// <summary>Gives the input with its matches replaced, each piece with its origin. True if it has one.</summary>
    public bool TryApply(Run run, Text input, out Text result) => Apply(run, input, out result) > 0;

    /// <summary>
    /// As <see cref="TryApply"/>, but counts the matches or gives <see cref="Substitution.Failed"/>.
    /// </summary>
    public int Apply(Run run, Text input, out Text result)
    {
        TextBuilder output = run.Arena.NewText();
        int copied = 0;
        int count = 0;
        SubstitutionMatches matches = substitution.Matches(input.Span);
        while (matches.MoveNext())
        {
            SubstitutionMatch match = matches.Current;
            output.Append(input[copied..match[0].Start]);
            AppendReplacement(run, input, match, origin, output);
            copied = match[0].End;
            count++;
        }

        result = output.Append(input[copied..]).Finish();
        return Succeeded(run, matches) ? count : Substitution.Failed;
    }

    /// <summary>Replaces the matches in a part of the message: all of them or none. True if any was.</summary>
    public bool Edit(Run run, Extent within)
    {
        // A line end that a back-reference copies was in the headers already, so the guard lets it pass.
        var input = new Text(run.Message.Buffer, within.Start, within.Length, Origin.Script);
        EditMark mark = run.Edits.Mark();
        SubstitutionMatches matches = substitution.Matches(input.Span);
        bool isEdited = false;
        while (!run.Edits.IsOverflowed && matches.MoveNext())
        {
            SubstitutionMatch match = matches.Current;
            var place = new Extent(within.Start + match[0].Start, match[0].Length);
            TextBuilder output = run.Arena.NewText();
            AppendReplacement(run, input, match, lineEndOrigin, output);
            Text replacement = output.Finish();
            if (!Regions.Admit(run, place.Start, replacement))
            {
                run.Edits.Rollback(mark);
                return false;
            }

            run.Edits.Replace(place, replacement.Span);
            isEdited = true;
        }

        return Succeeded(run, matches) && isEdited && !run.Edits.IsOverflowed;
    }

    private static bool Succeeded(Run run, in SubstitutionMatches matches)
    {
        if (matches.Failed)
        {
            run.Error("nothing is replaced: the pattern matched an empty text, or its search passed a limit");
        }

        return !matches.Failed;
    }

    // Unlike in a format anywhere else, a null value here is empty (null-in-a-replacement.flow).
    private static void AppendFormat(Run run, Format format, TextBuilder output)
    {
        for (int i = 0; i < format.Parts.Count; i++)
        {
            output.AppendValue(format.Parts[i].Evaluate(run));
        }
    }

    private static Origin OriginOfLineEnds(Text text)
    {
        for (int at = 0; at < text.Length;)
        {
            Text piece = text.PieceAt(at);
            if (piece.Origin == Origin.Message && piece.Span.ContainsAny("\r\n\\"u8))
            {
                return Origin.Message;
            }

            at += piece.Length;
        }

        return Origin.Script;
    }

    private void AppendReplacement(Run run, Text input, in SubstitutionMatch match, Origin ofText, TextBuilder output)
    {
        for (int i = 0; i < formats.Length; i++)
        {
            ReplacementPart part = substitution.Parts[i];
            if (formats[i] is { } format)
            {
                AppendFormat(run, format, output);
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
                output.Append(part.Text.Span, ofText);
            }
        }
    }
}
