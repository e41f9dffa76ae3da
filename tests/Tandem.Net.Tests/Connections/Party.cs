using System.Collections.Concurrent;
using System.Text;

namespace Tandem.Net.Tests;

/// <summary>Notes what happens to its connections.</summary>
internal sealed class Party : IConnectionHandler
{
    public Action<Connection> WhenOpened { get; init; }

    public Action<Connection, string> WhenMessage { get; init; }

    public Action<Connection> WhenClosed { get; init; }

    public ConcurrentQueue<Connection> Opened { get; } = new();

    public ConcurrentQueue<string> Messages { get; } = new();

    public ConcurrentQueue<(CloseCause Cause, string Detail)> Closed { get; } = new();

    public static byte[] Bytes(string text) => Encoding.Latin1.GetBytes(text);

    public static string SipText(string body) =>
        $"MESSAGE sip:a SIP/2.0\r\nContent-Length: {body.Length}\r\n\r\n{body}";

    public static Party Echo() => new() { WhenMessage = (connection, message) => connection.Send(Bytes(message)) };

    public static Party Deaf() => new() { WhenOpened = connection => connection.IsReadingPaused = true };

    public void OnOpened(Connection connection)
    {
        Assert.True(connection.Loop.IsCurrent);
        WhenOpened?.Invoke(connection);
        Opened.Enqueue(connection);
    }

    public void OnMessage(Connection connection, ReadOnlySpan<byte> message)
    {
        Assert.True(connection.Loop.IsCurrent);
        string text = Encoding.Latin1.GetString(message);
        WhenMessage?.Invoke(connection, text);
        Messages.Enqueue(text);
    }

    public void OnClosed(Connection connection, CloseCause cause, string detail)
    {
        Assert.True(connection.Loop.IsCurrent && connection.IsClosed && !connection.IsOpen);
        WhenClosed?.Invoke(connection);
        Closed.Enqueue((cause, detail));
    }

    /// <summary>Waits for its only connection to be closed for that cause, and gives the detail.</summary>
    public string AwaitClosed(Rig rig, CloseCause cause)
    {
        rig.Until(() => !Closed.IsEmpty);
        (CloseCause actual, string detail) = Assert.Single(Closed);
        Assert.True(actual == cause, $"{actual}: {detail}");
        return detail;
    }
}
