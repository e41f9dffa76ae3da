using System.Runtime.InteropServices;
using System.Text;

namespace Tandem.Benchmarks;

/// <summary>Finds matches and their groups with regexec(3), the engine that Kamailio uses, in the C locale.</summary>
internal static class GlibcEngine
{
    private const string Library = "libc.so.6";
    private const int RegExtended = 1;
    private const int RegNewline = 4;
    private const int RegNotBol = 1;
    private const int RoomForRegex = 256;

    // The offset of re_nsub in regex_t on 64-bit machines.
    private const int GroupCountOffset = 48;

    public static bool IsPresent => Environment.Is64BitProcess && NativeLibrary.TryLoad(Library, out _);

    /// <summary>Frees nothing: it runs in a <see cref="PeerProcess"/>, which then ends.</summary>
    public static Measurement Measure(PatternCase each, int length)
    {
        nint regex = Marshal.AllocHGlobal(RoomForRegex);
        if (regcomp(regex, Encoding.ASCII.GetBytes(each.Pattern + '\0'), RegExtended | RegNewline) != 0)
        {
            throw new InvalidOperationException($"regcomp refuses {each.Pattern}");
        }

        int[] offsets = new int[2 * (Marshal.ReadInt32(regex, GroupCountOffset) + 1)];
        byte[] body = [.. each.Body(length), 0];
        return Measurement.Of(() => Search(regex, body, offsets, each.IsGlobal));
    }

    private static Findings Search(nint regex, byte[] body, int[] offsets, bool isGlobal)
    {
        Findings findings = default;
        int position = 0;
        int flags = 0;
        while (regexec(regex, ref body[position], (nuint)offsets.Length / 2, offsets, flags) == 0)
        {
            findings = findings.And(offsets[1] - offsets[0]);
            if (!isGlobal)
            {
                break;
            }

            position += offsets[1];
            flags = body[position - 1] == '\n' ? 0 : RegNotBol;
        }

        return findings;
    }

    [DllImport(Library)]
    private static extern int regcomp(nint regex, byte[] pattern, int flags);

    [DllImport(Library)]
    private static extern int regexec(nint regex, ref byte text, nuint count, [Out] int[] offsets, int flags);
}
