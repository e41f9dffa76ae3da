using System.Net;
using Tandem.Sdk;

namespace Acme;

/// <summary>One member of each kind. Every worker calls the same instance.</summary>
[Module("acme")]
public sealed class AcmeModule : Module
{
    private long _tagged;

    /// <summary>The header that <c>acme_tag</c> writes unless it is given another.</summary>
    [Parameter("header")]
    public string Header { get; set; } = "X-Acme";

    /// <summary>A file of lines such as <c>+15550100,Alice</c>.</summary>
    [Parameter("directory")]
    public string? Directory { get; set; }

    /// <summary>Variadic, with addresses: <c>acme_is_in("$si", "10.0.0.0/8", "127.0.0.0/8")</c>.</summary>
    [Function("acme_is_in")]
    public static bool IsIn(IPAddress address, params IPNetwork[] networks) =>
        networks.Any(network => network.Contains(address));

    /// <summary>A pattern and a variable to write: <c>acme_capture("$rU", "^00([0-9]+)$", "$var(n)")</c>.</summary>
    [Function("acme_capture")]
    public static bool Capture(string text, Pattern pattern, WritableVariable target, int group = 1) =>
        pattern.Match(text) is { } groups && target.Set(groups[group]);

    /// <summary>Holds this call back, and no other: <c>acme_tarpit(500)</c>.</summary>
    [Function("acme_tarpit", Routes.Request)]
    public static Task Tarpit(Call call, int milliseconds) => call.Delay(TimeSpan.FromMilliseconds(milliseconds));

    public override void Validate()
    {
        if (Header.Length == 0)
        {
            throw new ConfigException("`header` is empty", "name a header, such as X-Acme");
        }
    }

    /// <summary>An optional argument: <c>acme_tag("from $si")</c> or <c>acme_tag("gold", "X-Tier")</c>.</summary>
    [Function("acme_tag", Routes.Request | Routes.Branch | Routes.Failure)]
    public void Tag(Call call, string value, string? header = null)
    {
        call.AppendHeader(header ?? Header, value);
        Interlocked.Increment(ref _tagged);
    }

    /// <summary>Waits for I/O, as a query or an HTTP request would: <c>acme_name("$fU", "$var(name)")</c>.</summary>
    [Function("acme_name")]
    public async Task<bool> FindName(string number, WritableVariable name, CancellationToken cancellation)
    {
        string path = Directory ?? throw new InvalidOperationException("The parameter `directory` is not set.");
        await foreach (string line in File.ReadLinesAsync(path, cancellation))
        {
            if (line.Split(',', 2, StringSplitOptions.TrimEntries) is [var known, var found] && known == number)
            {
                return name.Set(found);
            }
        }

        return false;
    }

    /// <summary><c>$acme_tagged</c>.</summary>
    [Variable("acme_tagged")]
    public long Tagged() => Interlocked.Read(ref _tagged);

    /// <summary><c>kamcmd acme.stats</c>.</summary>
    [Rpc("acme.stats")]
    public object Stats() => new { Header, Tagged = Tagged() };
}
