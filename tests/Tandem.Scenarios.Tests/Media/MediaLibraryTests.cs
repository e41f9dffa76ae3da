using Tandem.Scenarios.Media;
using static Tandem.Scenarios.Tests.Media.MediaRig;

namespace Tandem.Scenarios.Tests.Media;

public sealed class MediaLibraryTests : IDisposable
{
    private readonly MediaRig _rig = new();

    public MediaLibraryTests() => _rig.Write("tone", Samples(160));

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("rtp_stream", "gone", "cannot play 'gone': there is no such file")]
    [InlineData("rtp_stream", ".", "cannot play '.': it is a folder")]
    [InlineData("rtp_stream", "a\0b", "that cannot be the name of a file")]
    [InlineData("rtp_stream", "empty", "cannot play 'empty': it holds no samples")]
    [InlineData("rtp_stream", "bare.wav", "it is a WAV file without a data chunk")]
    [InlineData("rtp_stream", ",1,8", "the name of the file to play is missing")]
    [InlineData("rtp_stream", "tone,twice", "loop count is 'twice', not a number from -1")]
    [InlineData("rtp_stream", "tone,-2", "loop count is '-2'")]
    [InlineData("rtp_stream", "tone,1,128", "payload type is '128', not a number from 0 to 127")]
    [InlineData("rtp_stream", "tone,1,3", "cannot cut payload type 3 into packets")]
    [InlineData("rtp_stream", "tone,1,96,opus/48000", "cannot cut opus/48000 into packets")]
    [InlineData("rtp_stream", "tone,1,8,PCMA/8000,x", "has 5 fields")]
    [InlineData("rtp_stream", "apattern,1,0,PCMU/8000", "rtp_stream's apattern")]
    [InlineData("rtp_stream", "pausevpattern", "rtp_stream's pausevpattern")]
    [InlineData("rtp_echo", "startaudio,0,PCMU/8000", "exec rtp_echo")]
    [InlineData("play_pcap_audio", "tone", "cannot play 'tone': it is neither a pcap nor a pcapng file")]
    [InlineData("play_pcap_video", "short", "cannot play 'short': it is cut short at byte")]
    [InlineData("play_pcap_image", "snapped", "only 4 of the 100 bytes in packet 1 were captured")]
    [InlineData("play_pcap_audio", "busy", "more than 64 ports")]
    [InlineData("play_dtmf", "1,long", "tone length is 'long'")]
    public void What_cannot_be_played_is_refused_with_the_cause(string attribute, string value, string cause)
    {
        byte[] snapped = Capture((0, 4000, "abcd"));
        snapped[^7] = 108;
        _rig.Write("snapped", snapped);
        _rig.Write("empty", []);
        _rig.Write("bare.wav", [.. "RIFF\0\0\0\0WAVEfmt "u8, 255, 255, 255, 255, 1]);
        _rig.Write("short", Capture((0, 4000, "abcd"))[..^1]);
        _rig.Write("busy", Capture(Enumerable.Range(4000, 65).Select(port => (0.0, port, "x"))));

        Assert.True(MediaLibrary.IsMediaAttribute(attribute));
        Assert.Contains(cause, Assert.Throws<ScenarioException>(() => _rig.Library.Get(attribute, value)).Message);
    }

    [Theory]
    [InlineData(3, "abc")]
    [InlineData(255, "abc\0LIST\0\0\0\0")]
    public void Only_the_data_chunk_of_a_WAV_file_is_played(byte size, string expected)
    {
        byte[] head = [.. "RIFF\0\0\0\0WAVEfmt "u8, 18, 0, 0, 0, .. new byte[18], .. "note"u8, 5, 0, 0, 0];
        _rig.Write("voice", [.. head, .. "data!\0data"u8, size, 0, 0, 0, .. "abc\0LIST\0\0\0\0"u8]);

        Assert.Equal(expected.Select(letter => (byte)letter), Stream("voice").Samples.ToArray());
    }

    [Fact]
    public void The_default_payload_type_serves_where_none_is_given()
    {
        var stream = (StreamAction)new MediaLibrary(18, _rig.PathOf).Get("rtp_stream", "tone,2");

        Assert.Equal((18, 16L), ((int)stream.PayloadType, stream.Packets));
    }

    [Fact]
    public void A_file_is_read_once_however_many_values_name_it()
    {
        StreamAction first = Stream("tone,0");
        File.Delete(_rig.PathOf("tone"));
        for (int loops = 1; loops < MediaLibrary.MaxCachedActions; loops++)
        {
            Assert.Equal(first.Samples, Stream($"tone,{loops}").Samples);
        }

        Assert.Same(first, Stream("tone,0"));
        Assert.NotSame(Stream("tone,-1"), Stream("tone,-1"));
    }

    [Fact]
    public void Files_and_digits_have_limits()
    {
        _rig.Write("second", Samples(41));
        var files = new MediaFiles(_rig.PathOf, maxBytes: 200);
        files.GetSamples("tone");
        string digits = new('1', DtmfDigits.MaxDigits + 1);

        Assert.Contains("200 bytes in all", Assert.Throws<ScenarioException>(() => files.GetSamples("second")).Message);
        Assert.Contains("at most 256", Assert.Throws<ScenarioException>(() => DtmfDigits.Parse(digits)).Message);
    }

    private StreamAction Stream(string value) => (StreamAction)_rig.Library.Get("rtp_stream", value);
}
