namespace Tandem.Patterns.Syntax;

/// <summary>Unwinds a parser or the compiler. Callers get its text as an error, and never see it thrown.</summary>
internal sealed class PatternException(int offset, string cause) : Exception(cause)
{
    public int Offset => offset;

    public static string Describe(int offset, string cause) => $"at offset {offset}: {cause}";
}
