using System.Globalization;
using Tandem.Benchmarks;

if (args is [PeerProcess.Verb, var caseIndex, var length])
{
    PeerProcess.Serve(caseIndex, length);
    return 0;
}

if (args is [CollectorReport.Verb, var trace, var seconds])
{
    CollectorReport.Write(trace, TimeSpan.FromSeconds(int.Parse(seconds, CultureInfo.InvariantCulture)), Console.Out);
    return 0;
}

if (args.Length > 0 || !GlibcEngine.IsPresent)
{
    Console.Error.WriteLine("This benchmark takes no arguments, and needs 64-bit glibc as its peer.");
    return 2;
}

return PatternReport.Write(Console.Out) ? 0 : 1;
