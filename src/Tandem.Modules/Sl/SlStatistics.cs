using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Sl;

/// <summary>Counts stateless replies. Each falls under its own code if that is listed, else under its class.</summary>
[Module("sl")]
internal sealed class SlStatistics
{
    private const string Provisional = "1xx";
    private const string Unknown = "xxx";

    private static readonly string[] Groups =
    [
        Provisional, "200", "202", "2xx", "300", "301", "302", "3xx", "400", "401", "403", "404", "407", "408", "483",
        "4xx", "500", "5xx", "6xx", Unknown,
    ];

    private readonly OrderedDictionary<string, Counter> _byGroup = [];
    private readonly Counter[] _byCode = new Counter[1000];
    private readonly Counter _sent;

    public SlStatistics(Server server, ProxyEvents events)
    {
        Statistics statistics = server.Statistics;
        foreach (string group in Groups)
        {
            _byGroup[group] = statistics.Declare("sl", $"{group}_replies", $"stateless {group} replies");
        }

        for (int code = 0; code < _byCode.Length; code++)
        {
            _byCode[code] = _byGroup.GetValueOrDefault($"{code}")
                ?? _byGroup.GetValueOrDefault($"{code / 100}xx")
                ?? _byGroup[Unknown];
        }

        _sent = statistics.Declare("sl", "sent_replies", "stateless replies");
        ErrorReplies = statistics.Declare("sl", "sent_err_replies", "replies of sl_reply_error()");
        Failures = statistics.Declare("sl", "failures", "stateless replies that were not sent");
        AbsorbedAcks = statistics.Declare("sl", "received_ACKs", "ACKs of stateless replies");
        events.StatelessReplySent += Count;
    }

    public Counter ErrorReplies { get; }

    public Counter Failures { get; }

    public Counter AbsorbedAcks { get; }

    /// <summary>The number of stateless replies by code. Provisional ones are under <c>xxx</c> here.</summary>
    [Rpc("sl.stats")]
    public RpcValue Report()
    {
        var report = new RpcStruct();
        foreach ((string group, Counter counter) in _byGroup.Where(pair => pair.Key != Provisional))
        {
            report.Add(group, counter.Value + (group == Unknown ? _byGroup[Provisional].Value : 0));
        }

        return report;
    }

    private void Count(Run run, int code, ReadOnlySpan<byte> reply)
    {
        _byCode[Math.Clamp(code, 0, _byCode.Length - 1)].Add(run.Worker);
        _sent.Add(run.Worker);
    }
}
