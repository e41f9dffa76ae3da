using Tandem.Script.Variables;

namespace Tandem.Modules.AvpOps;

/// <summary>The flags that may end an argument, each a letter in either case.</summary>
[Flags]
internal enum Letters
{
    None = 0,
    All = 1,
    Delete = 2,
    IgnoreCase = 4,
    Number = 8,
    Text = 16,
    Empty = 32,
}

/// <summary>Reads the arguments of this module, which are fields that slashes divide.</summary>
internal static class Fields
{
    // In the order of the bits of Letters.
    private const string Spellings = "gdinse";

    /// <summary>The first field. A slash inside a variable, or from a message, does not end it.</summary>
    /// <param name="rest">What follows its slash; null if it has none.</param>
    public static Text First(Text text, out Text? rest)
    {
        bool isVariable = VariableParser.StartsVariable(text.Trim().Span);
        for (int at = 0; at < text.Length; at++)
        {
            if (isVariable && text.Span[at] == '(')
            {
                at = Math.Max(at, VariableParser.FindClosing(text.Span, at, (byte)')'));
            }
            else if (text.Span[at] == '/' && text.PieceAt(at).Origin != Origin.Message)
            {
                rest = text[(at + 1)..];
                return text[..at];
            }
        }

        rest = null;
        return text;
    }

    /// <param name="allowed">The letters that the function takes.</param>
    public static Parsed<Letters> ParseFlags(Text? field, string allowed)
    {
        Letters flags = Letters.None;
        foreach (char letter in field?.Trim().ToString().ToLowerInvariant() ?? "")
        {
            if (!allowed.Contains(letter))
            {
                return new Refusal($"`{letter}` in `/{field}` is not a flag here", $"use any of the letters {allowed}");
            }

            flags |= (Letters)(1 << Spellings.IndexOf(letter));
        }

        return flags;
    }
}
