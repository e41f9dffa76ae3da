namespace Tandem.Net;

/// <summary>An address of this host, and the name of the interface that has it.</summary>
internal readonly record struct LocalAddress(string Interface, IpAddress Address);
