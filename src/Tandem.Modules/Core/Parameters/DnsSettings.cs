namespace Tandem.Modules.Core;

/// <summary>The core parameters of host look-up and its cache.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class DnsSettings(Server server, ProxyEvents events) : Module
{
    /// <summary>Whether answers are kept.</summary>
    [Parameter("use_dns_cache", "dns_use_cache")]
    public bool UsesCache { get; set; } = true;

    /// <summary>Off has the same effect as <c>use_dns_cache=off</c>.</summary>
    [Parameter("dns_cache_init")]
    public bool HasCache { get; set; } = true;

    /// <summary>The least seconds for which an answer is kept.</summary>
    [Parameter("dns_cache_min_ttl", Min = 0)]
    public int LeastSeconds { get; set; }

    /// <summary>The most seconds for which an answer is kept.</summary>
    [Parameter("dns_cache_max_ttl", Min = -1, Max = uint.MaxValue)]
    public long MostSeconds { get; set; } = -1;

    /// <summary>The seconds for which a failure is kept.</summary>
    [Parameter("dns_cache_negative_ttl", Min = 0)]
    public int FailureSeconds { get; set; } = 10;

    /// <summary>The seconds that one try may take. A look-up fails after <c>dns_retr_no</c> times this.</summary>
    [Parameter("dns_retr_time", Min = -1, Max = 3600)]
    public int TrySeconds { get; set; } = 5;

    /// <summary>The number of tries that a look-up has time for.</summary>
    [Parameter("dns_retr_no", Min = -1, Max = 100)]
    public int Tries { get; set; } = 1;

    /// <summary>Whether a Via whose host name resolves to the source address goes without <c>received</c>.</summary>
    [Parameter("dns")]
    public bool ResolvesVia { get; set; }

    /// <summary>Whether a Via that holds the source address's own name goes without <c>received</c>.</summary>
    [Parameter("rev_dns", "dns_rev_via")]
    public bool ResolvesSource { get; set; }

    public override void Start()
    {
        server.Changeover.OnceAccepted(SetUpResolver);
        if (ResolvesVia || ResolvesSource)
        {
            events.RequestIn.Add(CheckViaAsync);
        }
    }

    private void SetUpResolver()
    {
        bool keeps = UsesCache && HasCache;
        Resolver resolver = server.Network.Resolver;
        resolver.LeastLifetime = TimeSpan.FromSeconds(LeastSeconds);
        resolver.MostLifetime = TimeSpan.FromSeconds(!keeps ? 0 : MostSeconds < 0 ? uint.MaxValue : MostSeconds);
        resolver.FailureLifetime = TimeSpan.FromSeconds(keeps ? FailureSeconds : 0);
        resolver.Timeout = TimeSpan.FromSeconds((TrySeconds > 0 ? TrySeconds : 5) * Math.Max(Tries, 1));
    }

    private async ValueTask<bool> CheckViaAsync(Run run)
    {
        Text host = run.TextOf(run.Message.TopVia.Host);
        if (!IpAddress.TryParse(host.Span, out _) && await NamesSourceAsync(host.ToString(), run.Source.Address))
        {
            run.Marks |= MessageMarks.ViaNamesSource;
        }

        return true;
    }

    private async ValueTask<bool> NamesSourceAsync(string host, IpAddress source)
    {
        Resolver resolver = server.Network.Resolver;
        return (ResolvesVia && (await resolver.ResolveAsync(host)).Contains(source))
            || (ResolvesSource
                && (await resolver.ReverseAsync(source)).Contains(host, StringComparer.OrdinalIgnoreCase));
    }
}
