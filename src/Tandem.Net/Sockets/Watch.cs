using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>What a socket can do without waiting. One that has failed counts as ready for both.</summary>
[Flags]
internal enum Readiness
{
    None = 0,
    Read = 1,
    Write = 2,
}

internal static class ReadinessFlags
{
    // Enum.HasFlag allocates until the method is optimised.
    public static bool Has(this Readiness all, Readiness any) => (all & any) != Readiness.None;
}

/// <summary>A descriptor that one loop waits on, by <see cref="SystemLoop.WaitFor"/>.</summary>
internal sealed class Watch(Socket socket, Action<Readiness> onReady)
{
    public Socket Socket { get; } = socket;

    public int Descriptor { get; } = (int)socket.SafeHandle.DangerousGetHandle();

    public Readiness Wanted { get; set; }

    /// <summary>Its place in the loop's <see cref="Epoll"/>, while anything is wanted.</summary>
    public int Slot { get; set; }

    /// <summary>Passes on what is still wanted: an earlier callback of the same wait may have changed that.</summary>
    public void Notify(Readiness ready)
    {
        if (ready.Has(Wanted))
        {
            onReady(ready & Wanted);
        }
    }
}
