using System.Runtime.InteropServices;

namespace Tandem.Patterns.Tests;

/// <summary>The C library's own matchers, as the reference. The process never leaves the C locale.</summary>
internal static class Libc
{
    private const string Library = "libc.so.6";
    private const int RegExtended = 1;
    private const int RegIgnoreCase = 2;
    private const int RegNewline = 4;
    private const int FnmCaseFold = 16;
    private const int RoomForRegex = 256;

    public static void SkipIfAbsent() => Assert.SkipUnless(NativeLibrary.TryLoad(Library, out _), "Needs glibc.");

    public static bool GlobMatches(string pattern, string input, bool ignoreCase) =>
        fnmatch(Terminated(pattern), Terminated(input), ignoreCase ? FnmCaseFold : 0) == 0;

    /// <summary>For each input, its first captures or null for no match. Null if the pattern is refused.</summary>
    public static Capture[]?[]? Match(string pattern, PatternOptions options, string[] inputs, int count)
    {
        int flags = (options.HasFlag(PatternOptions.Basic) ? 0 : RegExtended)
            | (options.HasFlag(PatternOptions.IgnoreCase) ? RegIgnoreCase : 0)
            | (options.HasFlag(PatternOptions.Newline) ? RegNewline : 0);
        nint regex = Marshal.AllocHGlobal(RoomForRegex);
        try
        {
            if (regcomp(regex, Terminated(pattern), flags) != 0)
            {
                return null;
            }

            Capture[]?[] results = [.. inputs.Select(input => Execute(regex, input, count))];
            regfree(regex);
            return results;
        }
        finally
        {
            Marshal.FreeHGlobal(regex);
        }
    }

    private static Capture[]? Execute(nint regex, string input, int count)
    {
        int[] offsets = new int[2 * count];
        if (regexec(regex, Terminated(input), (nuint)count, offsets, 0) != 0)
        {
            return null;
        }

        return [.. offsets.Chunk(2).Select(pair => new Capture(pair[0], pair[1] - pair[0]))];
    }

    private static byte[] Terminated(string text) => Examples.Bytes(text + '\0');

    [DllImport(Library)]
    private static extern int regcomp(nint regex, byte[] pattern, int flags);

    [DllImport(Library)]
    private static extern int regexec(nint regex, byte[] input, nuint count, [Out] int[] offsets, int flags);

    [DllImport(Library)]
    private static extern void regfree(nint regex);

    [DllImport(Library)]
    private static extern int fnmatch(byte[] pattern, byte[] input, int flags);
}
