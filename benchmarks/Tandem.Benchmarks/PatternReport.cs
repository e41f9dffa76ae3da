namespace Tandem.Benchmarks;

/// <summary>Runs every case on both engines, and writes the times as a Markdown table.</summary>
internal static class PatternReport
{
    // Ten times the bytes in ten times the time is what linear means.
    private static readonly int[] Lengths = [6_000, 60_000];

    /// <summary>False if the engines both finished a case and found different matches.</summary>
    public static bool Write(TextWriter output)
    {
        output.WriteLine("| Pattern and body | Bytes | Matches | Tandem, ms | glibc, ms | glibc / Tandem |");
        output.WriteLine("|---|--:|--:|--:|--:|--:|");
        bool agree = true;
        foreach ((int index, PatternCase each) in PatternCase.All.Index())
        {
            foreach (int length in Lengths)
            {
                Measurement own = TandemEngine.Measure(each, length);
                Measurement? peer = PeerProcess.Measure(index, length);
                output.WriteLine(Row(each, length, own, peer));
                if (peer is not null && own.Findings != Findings.GaveUp && own.Findings != peer.Findings)
                {
                    output.WriteLine($"The engines differ: Tandem has {own.Findings}, and glibc {peer.Findings}.");
                    agree = false;
                }
            }
        }

        return agree;
    }

    private static string Row(PatternCase each, int length, Measurement own, Measurement? peer)
    {
        string name = each.ToString().Replace("|", @"\|", StringComparison.Ordinal);
        string matches = own.Findings == Findings.GaveUp ? "gave up" : $"{own.Findings.Matches:N0}";
        string bound = peer is null ? "> " : "";
        TimeSpan peerTime = peer?.Time ?? PeerProcess.Deadline;
        return $"| `{name}` | {length:N0} | {matches} | {own.Time.TotalMilliseconds:N2} "
            + $"| {bound}{peerTime.TotalMilliseconds:N2} | {bound}{peerTime / own.Time:N2} |";
    }
}
