% Sends a minute of made-up signal to skilld. First run: skill connect tcp:9000
% Written for MATLAB R2020b or later, and untried: no test runs it.
% docs/devices/tcp.md describes the framing.

rate = 256;
channels = {'TP9', 'AF7', 'AF8', 'TP10'};
frame = 16; % samples

link = tcpclient('127.0.0.1', 9000, 'Timeout', 30);
link.ByteOrder = 'little-endian';
writeline(link, jsonencode(struct('protocol', 'skill-eeg/1', 'name', 'MATLAB', ...
    'rate', rate, 'channels', {channels}, 'unit', 'uV')));
reply = jsondecode(readline(link));
if ~reply.ok
    error('skilld refused the header: %s', reply.error);
end

started = tic;
for first = 0:frame:60*rate - 1
    pause(max(0, (first + frame) / rate - toc(started)));
    seconds = (first:first + frame - 1) / rate;
    samples = 20 * sin(2 * pi * 10 * seconds) + 5 * randn(numel(channels), frame); % channels x samples
    sendFrame(link, 'DATA', frame, first, typecast(single(samples(:)'), 'uint8'));
    if mod(first, rate) == 0
        label = unicode2native(sprintf('second %d', first / rate), 'UTF-8');
        sendFrame(link, 'MARK', numel(label), first, label);
    end
end
clear link

function sendFrame(link, tag, count, sample, payload)
    write(link, [uint8(tag), typecast(uint32(count), 'uint8'), typecast(int64(sample), 'uint8'), payload]);
end
