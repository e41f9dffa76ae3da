using System.Text;
using Tandem.Data.Http;
using Tandem.Modules.Tests.Player;

namespace Tandem.Modules.Tests.Services;

/// <summary>A server whose script asks services, and says what came of it.</summary>
internal sealed class Site : IDisposable
{
    private int _calls;

    /// <param name="prepare">Is called before the config is read.</param>
    public Site(string settings, string script, Action<StatedServices> prepare = null)
    {
        Config = $$"""
            loadmodule "pv"
            loadmodule "tm"
            loadmodule "sl"
            loadmodule "player_probe"
            {{settings}}
            request_route { {{script}} }
            """;
        Services.Asked += Asked.Add;
        prepare?.Invoke(Services);
        Server.Load(Config);
    }

    public string Config { get; }

    public MemoryServer Server { get; } = new(ProbeModule.Catalog);

    public StatedServices Services => Server.Services;

    public List<object> Asked { get; } = [];

    public static HttpAnswer Response(int status, string body = "", params HttpHeader[] headers) =>
        new() { Status = status, Body = Encoding.UTF8.GetBytes(body), Headers = headers };

    /// <summary>Sends a request of a new call, and gives what was logged at once.</summary>
    public string[] Call(string user = "bob", string headers = "")
    {
        _calls++;
        Server.Send("127.0.0.2:5060", $"""
            MESSAGE sip:{user}@example.test SIP/2.0
            Via: SIP/2.0/UDP 127.0.0.2;branch=z9hG4bK{_calls}
            From: <sip:alice@example.test>;tag=a
            To: <sip:bob@example.test>
            Call-ID: call{_calls}
            CSeq: 1 MESSAGE
            {headers}
            """);
        return Wait(0);
    }

    public string[] Wait(int milliseconds)
    {
        Server.Advance(TimeSpan.FromMilliseconds(milliseconds));
        return [.. Server.TakeLog().Where(entry => entry.Level <= LogLevel.Error).Select(entry => entry.Text)];
    }

    public void Dispose() => Server.Dispose();
}
