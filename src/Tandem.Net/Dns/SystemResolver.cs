using System.Net;

namespace Tandem.Net;

/// <summary>Asks the system, which reads the hosts file and then asks its name servers.</summary>
internal sealed class SystemResolver : Resolver
{
    protected internal override long Now => Environment.TickCount64;

    protected internal override Task Wait(TimeSpan delay) => Task.Delay(delay);

    protected override Task<IpAddress[]> QueryAddresses(string name) =>
        OnOwnThread(() => Array.ConvertAll(Dns.GetHostAddresses(name), IpAddress.From));

    protected override Task<string[]> QueryNames(IpAddress address) => OnOwnThread(() => NamesOf(address));

    private static string[] NamesOf(IpAddress address)
    {
        IPHostEntry host = Dns.GetHostEntry(address.ToIPAddress());
        return [.. host.Aliases.Prepend(host.HostName).Where(name => !IpAddress.TryParse(name, out _))];
    }

    // The system's call blocks, and a dead name server must not use up the thread pool.
    private static Task<T> OnOwnThread<T>(Func<T> query) =>
        Task.Factory.StartNew(query, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
