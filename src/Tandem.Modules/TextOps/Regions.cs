namespace Tandem.Modules.TextOps;

/// <summary>The stretches of a received message that textops edits. None holds the first line.</summary>
internal static class Regions
{
    public static Extent HeadersAndBody(Run run) => Extent.Between(run.Message.HeadersStart, run.Message.Length);

    /// <summary>Without the empty line.</summary>
    public static Extent Headers(Run run) => Extent.Between(run.Message.HeadersStart, run.Message.HeadersEnd);

    /// <summary>Whether text may be written at an offset: anything in the body, and above it what is safe.</summary>
    public static bool Admit(Run run, int offset, Text text) =>
        offset >= run.Message.Body.Start || HeaderGuard.Admits(run, text);
}
