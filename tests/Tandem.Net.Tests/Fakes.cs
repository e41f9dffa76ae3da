namespace Tandem.Net.Tests;

internal sealed class ActionTimer(Action? action = null) : TimerEntry
{
    protected internal override void OnTimer() => action?.Invoke();
}

internal sealed class ActionHandler(ActionHandler.Callback? onDatagram, ActionHandler.Callback? onHandOver = null)
    : IDatagramHandler
{
    internal delegate void Callback(UdpSocket socket, Endpoint source, ReadOnlySpan<byte> data);

    public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data) =>
        onDatagram?.Invoke(socket, source, data);

    public void OnHandOver(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data) =>
        onHandOver?.Invoke(socket, source, data);
}
